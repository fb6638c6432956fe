//! The languages that read a call as a line of JSON, and write a line in reply.

use crate::bindings::comment;
use crate::interface::{Case, Field, Function, Interface, Kind, Type};

const PROTOCOL: &str = "// Each line is {\"call\": NAME, \"args\": [...]}, and gets one line in reply: null, if the WIT has no result.\n";

pub(super) fn cpp(interface: &Interface) -> String {
    let branch = |function: &Function| {
        let name = &function.names.name;
        format!(
            "{}    if (call == R\"(\"{name}\")\") return R\"json({})json\";\n",
            about(function, "    "),
            reply(function)
        )
    };
    let branches: String = interface.functions.iter().map(branch).collect();
    format!(
        "#include \"json.hpp\"\n\n{PROTOCOL}std::string answer(const Json &line) {{\n    \
         const std::string &call = line[\"call\"].text;\n    \
         [[maybe_unused]] const std::vector<Json> &args = line[\"args\"].items;\n\
         {branches}    return \"null\";\n}}\n\nint main() {{ return serve(answer); }}\n"
    )
}

pub(super) fn go(interface: &Interface) -> String {
    let branch = |function: &Function| {
        let name = &function.names.name;
        format!(
            "\tcase \"{name}\":\n{}\t\treturn json.RawMessage(`{}`)\n",
            about(function, "\t\t"),
            reply(function)
        )
    };
    let branches: String = interface.functions.iter().map(branch).collect();
    format!(
        "package main\n\nimport \"encoding/json\"\n\n{PROTOCOL}type Line struct {{\n\tCall string\n\tArgs []json.RawMessage\n}}\n\n\
         // answer may return anything that encoding/json writes.\nfunc answer(line Line) any {{\n\tswitch line.Call {{\n\
         {branches}\t}}\n\treturn nil\n}}\n\nfunc main() {{\n\tserve(answer)\n}}\n"
    )
}

pub(super) fn zig(interface: &Interface) -> String {
    let branch = |function: &Function| {
        format!(
            "{}    if (std.mem.eql(u8, request.call, \"{}\")) return out.writeAll({:?});\n",
            about(function, "    "),
            function.names.name,
            reply(function)
        )
    };
    let branches: String = interface.functions.iter().map(branch).collect();
    format!(
        "const std = @import(\"std\");\nconst json_lines = @import(\"json_lines.zig\");\n\n{PROTOCOL}\
         const Line = struct {{ call: []u8, args: []std.json.Value }};\n\n\
         fn answer(arena: std.mem.Allocator, line: []const u8, out: *std.Io.Writer) !void {{\n    \
         const request = try json_lines.parse(Line, arena, line);\n{branches}}}\n\n\
         pub fn main(init: std.process.Init) !void {{\n    try json_lines.serve(init, answer);\n}}\n"
    )
}

pub(super) fn kotlin(interface: &Interface) -> String {
    let branch = |function: &Function| {
        let reply = function
            .result
            .as_ref()
            .map_or("null".into(), |_| format!("parseJson(\"\"\"{}\"\"\")", reply(function)));
        format!("{}    \"{}\" -> {reply}\n\n", about(function, "    "), function.names.name)
    };
    let branches: String = interface.functions.iter().map(branch).collect();
    format!(
        "{PROTOCOL}// A reply may also be made of maps, lists, strings and numbers.\n\
         fun answer(call: String, args: List<Json>): Any? = when (call) {{\n{branches}    else -> null\n}}\n\n\
         fun main() = serve {{ line -> answer(line[\"call\"].string, line[\"args\"].items) }}\n"
    )
}

/// Its docs, and the shapes of its arguments and its reply.
fn about(function: &Function, indent: &str) -> String {
    let mut text = comment(&format!("{indent}// "), function.names.docs.as_ref());
    for (number, param) in function.params.fields().iter().enumerate() {
        text += &format!("{indent}// args[{number}] is {}: {}\n", param.names.name, shape(&param.of));
    }
    if let Some(result) = &function.result {
        text += &format!("{indent}// the reply: {}\n", shape(result));
    }
    text
}

/// All that such a value can be, as in `[{"suit":"hearts" | "spades"}, ...]`.
fn shape(of: &Type) -> String {
    let either = |choices: Vec<String>| choices.join(" | ");
    let quoted = |name: &String| format!("\"{name}\"");
    match &of.kind {
        Kind::Bool => "boolean".into(),
        Kind::Integer { .. } => "integer".into(),
        Kind::Float => "number".into(),
        Kind::Char => "character".into(),
        Kind::String => "string".into(),
        Kind::List(item) => format!("[{}, ...]", shape(item)),
        Kind::Flags(names) => {
            format!("[{}, ...]", either(names.iter().map(|names| quoted(&names.name)).collect()))
        }
        Kind::Record(fields) => object(fields, shape),
        Kind::Tuple(fields) => array(fields, shape),
        Kind::Enum(names) => either(names.iter().map(quoted).collect()),
        Kind::Variant { cases, .. } | Kind::Result { cases, .. } => {
            either(cases.iter().map(|case| tagged(case, shape)).collect())
        }
        Kind::Option { some, .. } if matches!(some.kind, Kind::Option { .. }) => {
            format!("{{\"some\":{}}} | null", shape(some))
        }
        Kind::Option { some, .. } => format!("{} | null", shape(some)),
    }
}

fn reply(function: &Function) -> String {
    function.result.as_ref().map_or("null".into(), first)
}

fn first(of: &Type) -> String {
    match &of.kind {
        Kind::Bool => "false".into(),
        Kind::Integer { .. } | Kind::Float => "0".into(),
        Kind::Char => r#""\u0000""#.into(),
        Kind::String => "\"\"".into(),
        Kind::List(_) | Kind::Flags(_) => "[]".into(),
        Kind::Record(fields) => object(fields, first),
        Kind::Tuple(fields) => array(fields, first),
        Kind::Enum(names) => format!("\"{}\"", names[0]),
        Kind::Variant { cases, .. } | Kind::Result { cases, .. } => tagged(&cases[0], first),
        Kind::Option { .. } => "null".into(),
    }
}

fn object(fields: &[Field], write: fn(&Type) -> String) -> String {
    let fields: Vec<String> =
        fields.iter().map(|field| format!("\"{}\":{}", field.names.name, write(&field.of))).collect();
    format!("{{{}}}", fields.join(","))
}

fn array(fields: &[Field], write: fn(&Type) -> String) -> String {
    format!("[{}]", fields.iter().map(|field| write(&field.of)).collect::<Vec<_>>().join(","))
}

fn tagged(case: &Case, write: fn(&Type) -> String) -> String {
    format!("{{\"{}\":{}}}", case.name, case.of.as_ref().map_or("null".into(), write))
}
