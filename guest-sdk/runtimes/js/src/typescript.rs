//! Makes JavaScript of TypeScript, without checking its types, and remembers where each line was.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::Path;

use oxc::allocator::Allocator;
use oxc::codegen::{Codegen, CodegenOptions};
use oxc::diagnostics::OxcDiagnostic;
use oxc::parser::Parser;
use oxc::semantic::SemanticBuilder;
use oxc::span::SourceType;
use oxc::transformer::{TransformOptions, Transformer};

/// The source's line for each line and column of the output, all from 0.
type Lines = BTreeMap<(u32, u32), u32>;

thread_local!(static LINES: RefCell<BTreeMap<String, Lines>> = const { RefCell::new(BTreeMap::new()) });

pub fn is_typescript(path: &str) -> bool {
    [".ts", ".mts", ".cts"].iter().any(|ending| path.ends_with(ending))
}

/// Whether it has `import`, `export` or `import.meta`, which is how Node.js tells too.
pub fn has_module_syntax(source: &str) -> bool {
    let allocator = Allocator::default();
    let parsed = Parser::new(&allocator, source, SourceType::unambiguous()).parse();
    // What cannot be parsed gets its syntax error as a module, unless it is plainly CommonJS.
    parsed.module_record.has_module_syntax || (parsed.panicked && !source.contains("exports"))
}

/// An error has the file and line.
pub fn transpile(path: &str, source: &str) -> Result<String, String> {
    let refuse = |first: Option<&OxcDiagnostic>| match first {
        None => Ok(()),
        Some(error) => {
            let offset = error.labels.first().map_or(0, |label| label.offset() as usize);
            let line = 1 + source.bytes().take(offset).filter(|&byte| byte == b'\n').count();
            Err(format!("{}:{line}: SyntaxError: {}", path.trim_start_matches('/'), error.message))
        }
    };
    let allocator = Allocator::default();
    let parsed =
        Parser::new(&allocator, source, SourceType::from_path(path).unwrap_or(SourceType::ts())).parse();
    refuse(parsed.diagnostics.first())?;
    let mut program = parsed.program;
    let scoping = SemanticBuilder::new().with_enum_eval(true).build(&program).semantic.into_scoping();
    let transformer = Transformer::new(&allocator, Path::new(path), &TransformOptions::default());
    refuse(transformer.build_with_scoping(scoping, &mut program).diagnostics.first())?;
    let options = CodegenOptions { source_map_path: Some(path.into()), ..CodegenOptions::default() };
    let output = Codegen::new().with_options(options).build(&program);
    let tokens = output.map.iter().flat_map(|map| map.get_tokens());
    let lines =
        tokens.map(|token| ((token.get_dst_line(), token.get_dst_col()), token.get_src_line())).collect();
    LINES.with_borrow_mut(|files| files.insert(path.into(), lines));
    Ok(output.code)
}

/// Lines and columns count from 1 here.
pub fn source_line(path: &str, line: u32, column: u32) -> u32 {
    let (line_start, here) =
        ((line.saturating_sub(1), 0), (line.saturating_sub(1), column.saturating_sub(1)));
    LINES
        .with_borrow(|files| {
            let lines = files.get(path)?;
            lines
                .range(line_start..=here)
                .next_back()
                .or(lines.range(here..).next())
                .map(|(_, line)| line + 1)
        })
        .unwrap_or(line)
}
