/* Does what ordinary C does with read-only files, and reports every answer on stderr. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#define SAY(...) fprintf(stderr, __VA_ARGS__)
#define TRY(call) do { errno = 0; long long result = (long long)(call); SAY("%s: %lld, %s\n", #call, result, strerror(result < 0 ? errno : 0)); } while (0)
#define OPENS(call) TRY((call) < 0 ? -1 : 0)

static int by_name(const void *a, const void *b) { return strcmp(a, b); }

/* The order of a real folder is the machine's. */
static void list(const char *path) {
    static char names[400][300];
    int count = 0;
    DIR *folder = opendir(path);
    if (!folder) { SAY("opendir %s: %s\n", path, strerror(errno)); return; }
    readdir(folder);
    rewinddir(folder);
    for (struct dirent *entry; (entry = readdir(folder));) sprintf(names[count++], "%s %d", entry->d_name, entry->d_type);
    closedir(folder);
    qsort(names, count, sizeof *names, by_name);
    for (int at = 0; at < count; at++) SAY("%s has %s\n", path, names[at]);
}

static void describe(const char *path) {
    struct stat status;
    if (stat(path, &status)) SAY("stat %s: %s\n", path, strerror(errno));
    else if (S_ISDIR(status.st_mode)) SAY("stat %s: a folder\n", path);
    else SAY("stat %s: regular %d, %lld bytes, %d link\n", path, S_ISREG(status.st_mode), (long long)status.st_size, (int)status.st_nlink);
}

static void streams(void) {
    char line[100];
    FILE *file = fopen("text.txt", "r");
    while (fgets(line, sizeof line, file)) SAY("line %s", line);
    TRY(feof(file)); TRY(fseek(file, -4, SEEK_END)); TRY(ftell(file)); TRY(fgetc(file)); TRY(fclose(file));
    unsigned sum = 0;
    file = fopen("/deep/er/large.bin", "rb");
    for (int byte; (byte = fgetc(file)) != EOF;) sum = sum * 31 + byte;
    SAY("sum %u\n", sum);
    TRY(fopen("new.txt", "w") ? 0 : -1); TRY(fopen("text.txt", "r+") ? 0 : -1); TRY(fopen("text.txt", "a") ? 0 : -1);
}

static void descriptors(void) {
    char bytes[16] = {0};
    struct stat by_path, by_file, other;
    int file = open("text.txt", O_RDONLY);
    TRY(read(file, bytes, 3)); TRY(pread(file, bytes + 3, 3, 6)); SAY("got %s\n", bytes);
    TRY(lseek(file, 0, SEEK_CUR)); TRY(lseek(file, 2, SEEK_CUR)); TRY(lseek(file, -100, SEEK_CUR));
    TRY(read(file, bytes, 0)); TRY(lseek(file, 1000, SEEK_SET)); TRY(read(file, bytes, 1)); TRY(pread(file, bytes, 9, 1000));
    TRY(lseek(file, 0, SEEK_SET)); TRY(isatty(file)); TRY(isatty(0)); TRY(lseek(0, 0, SEEK_CUR));
    TRY(fcntl(file, F_GETFL) & O_ACCMODE); TRY(fcntl(file, F_SETFL, O_NONBLOCK)); TRY(fcntl(file, F_GETFL) & O_NONBLOCK);
    struct pollfd polled[] = {{file, POLLIN}, {2, POLLOUT}};
    TRY(poll(polled, 1, -1)); TRY(polled[0].revents); TRY(poll(polled + 1, 1, 1000)); TRY(polled[1].revents); TRY(poll(polled, 0, 1));
    TRY(fstat(file, &by_file)); TRY(stat("deep/../text.txt", &by_path)); TRY(lstat("empty", &other));
    TRY(by_file.st_ino == by_path.st_ino); TRY(by_file.st_ino == other.st_ino);
    TRY(write(file, "x", 1)); TRY(pwrite(file, "x", 1, 0)); TRY(ftruncate(file, 0)); TRY(fsync(file));
    TRY(posix_fadvise(file, 0, 0, POSIX_FADV_SEQUENTIAL)); OPENS(openat(file, "a", O_RDONLY));
    TRY(close(file)); TRY(read(file, bytes, 1)); TRY(close(file));
    int folder = open("deep", O_RDONLY | O_DIRECTORY);
    TRY(read(folder, bytes, 1)); TRY(lseek(folder, 0, SEEK_SET));
    OPENS(openat(folder, "er/large.bin", O_RDONLY)); OPENS(openat(folder, "../text.txt", O_RDONLY));
}

int main(int count, char **arguments) {
    char target[16];
    for (int at = 0; at < count; at++) SAY("argument [%s]\n", arguments[at]);
    const char *paths[] = {"/", ".", "deep", "deep/", "deep//er/./", "many", "hollow", "text.txt", "text.txt/", "text.txt/x",
                           "TEXT.TXT", "empty", "été.txt", "missing", "missing/../text.txt", "..", "/../etc/passwd", "deep/../.."};
    for (size_t at = 0; at < sizeof paths / sizeof *paths; at++) { describe(paths[at]); list(paths[at]); }
    streams();
    descriptors();
    TRY(access("text.txt", R_OK)); TRY(access("missing", F_OK)); TRY(readlink("text.txt", target, sizeof target));
    OPENS(open("text.txt", O_RDONLY | O_DIRECTORY)); OPENS(open("text.txt", O_RDONLY | O_TRUNC)); OPENS(open("x", O_RDONLY | O_CREAT));
    TRY(mkdir("made", 0777)); TRY(rmdir("hollow")); TRY(unlink("text.txt")); TRY(rename("text.txt", "b")); TRY(link("text.txt", "b"));
    TRY(symlink("text.txt", "b")); TRY(utimensat(AT_FDCWD, "text.txt", NULL, 0));
    SAY("done\n");
    puts("Drop 0");
}
