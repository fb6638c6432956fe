// Just enough JSON for the host's lines, which hold no blanks.
#pragma once
#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

struct Json {
    std::string text;               // this value as JSON, to copy into a reply
    std::vector<Json> items;        // of an array or object
    std::vector<std::string> keys;  // of an object, with their quotes

    bool is_null() const { return text == "null"; }
    long long number() const { return std::atoll(text.c_str()); }
    double real() const { return std::atof(text.c_str() + (text[0] == '"')); }
    auto begin() const { return items.begin(); }
    auto end() const { return items.end(); }

    const Json &operator[](const std::string &key) const {
        for (size_t i = 0; i < keys.size(); i++)
            if (keys[i].compare(1, keys[i].size() - 2, key) == 0) return items[i];
        std::fprintf(stderr, "there is no key %s\n", key.c_str());
        std::abort();
    }

    static Json parse(const char *&at) {
        Json value;
        const char *start = at;
        if (*at == '[' || *at == '{') {
            for (at++; *at != ']' && *at != '}'; at += *at == ',') {
                if (*start == '{') value.keys.push_back(parse(at).text), at++;
                value.items.push_back(parse(at));
            }
            at++;
        } else if (*at == '"') {
            for (at++; *at != '"'; at++) at += *at == '\\';
            at++;
        } else {
            while (*at && *at != ',' && *at != ']' && *at != '}') at++;
        }
        value.text.assign(start, at);
        return value;
    }
};

inline std::string list(const std::vector<std::string> &items) {
    std::string text;
    for (const std::string &item : items) text += (text.empty() ? "" : ",") + item;
    return "[" + text + "]";
}

// Answers each line of stdin with a line of stdout.
inline int serve(std::string (*answer)(const Json &)) {
    char *line = nullptr;
    for (size_t size = 0; getline(&line, &size, stdin) > 0; std::fflush(stdout)) {
        const char *at = line;
        std::puts(answer(Json::parse(at)).c_str());
    }
    return 0;
}
