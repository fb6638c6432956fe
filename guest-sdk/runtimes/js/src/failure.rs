//! Tells the host what went wrong and where, in the source's own names and lines.

use std::cell::Cell;

use rquickjs::{Context, Ctx, Error, Exception, Runtime};

pub use crate::report::Cause;
use crate::{native, report, typescript};

thread_local!(static HAS_BEEN_INTERRUPTED: Cell<bool> = const { Cell::new(false) });

pub fn fail(cause: Cause, detail: &str) -> ! {
    fail_at(cause, detail, &[])
}

fn fail_at(cause: Cause, detail: &str, frames: &[Frame]) -> ! {
    report::fail(cause, detail, &lines(frames));
    unreachable!("the host has ended the call")
}

pub fn thrown(ctx: &Ctx<'_>, error: Error) -> ! {
    let value = match error {
        Error::Exception => ctx.catch(),
        Error::WouldBlock => fail(Cause::Trap, "it waits for a promise that nothing will settle"),
        other => fail(Cause::Trap, &other.to_string()),
    };
    let Some(exception) = value.as_exception() else {
        fail(Cause::Trap, &format!("it threw {}, and nothing caught that", native::excerpt(&value)))
    };
    let name: String = exception.get("name").unwrap_or_else(|_| "Error".into());
    let message = exception.message().unwrap_or_default();
    let frames = frames(&exception.stack().unwrap_or_default());
    let place = frames.iter().find_map(|frame| frame.place.as_ref());
    let place = place.map_or(String::new(), |place| format!("{place}: "));
    let is_overflow = message == "Maximum call stack size exceeded";
    let cause = if is_overflow { Cause::StackOverflow } else { Cause::Trap };
    let hint =
        if message == "require is not defined" { "; a file with `export` must use `import`" } else { "" };
    fail_at(cause, &format!("{place}{name}: {message}{hint}"), &frames)
}

/// QuickJS interrupts itself at every 10,000th jump or call, which is the same on every machine.
pub fn report_positions(runtime: &Runtime, context: &Context) {
    let raw = context.with(|ctx| ctx.as_raw());
    runtime.set_interrupt_handler(Some(Box::new(move || {
        #[allow(unsafe_code, reason = "rquickjs gives an interrupt handler no context")]
        // SAFETY: the context is never freed, and an interrupt comes only while it is locked and running.
        let ctx = unsafe { Ctx::from_raw(raw) };
        if let Some(stack) = Exception::from_message(ctx, "").ok().and_then(|here| here.stack()) {
            report::at(&lines(&frames(&stack)));
            HAS_BEEN_INTERRUPTED.set(true);
        }
        false
    })));
}

/// Until the first interrupt, the function that the host has called is all that is known.
pub fn report_entering(function: &str) {
    if !HAS_BEEN_INTERRUPTED.get() {
        report::at(function);
    }
}

struct Frame {
    function: String,
    /// `file:line`. QuickJS does not know it before the function's first call or look-up.
    place: Option<String>,
}

fn lines(frames: &[Frame]) -> String {
    let line = |Frame { function, place }: &Frame| match place {
        Some(place) => format!("{function} ({place})\n"),
        None => format!("{function}\n"),
    };
    frames.iter().map(line).collect()
}

/// The frames that are in packed files, of lines such as `at finish (/player.js:3:5)`.
fn frames(stack: &str) -> Vec<Frame> {
    let frame = |line: &str| {
        let line = line.trim().strip_prefix("at ")?;
        let (function, location) = match line.strip_suffix(')').and_then(|line| line.split_once(" (")) {
            Some(parts) if !line.starts_with('/') => parts,
            _ => ("<module>", line),
        };
        let place = if location == "missing" { None } else { Some(place(location)?) };
        Some(Frame { function: function.into(), place })
    };
    stack.lines().filter_map(frame).collect()
}

fn place(location: &str) -> Option<String> {
    let (rest, column) = location.rsplit_once(':')?;
    let (path, line) = rest.rsplit_once(':')?;
    let line = typescript::source_line(path, line.parse().ok()?, column.parse().ok()?);
    Some(format!("{}:{line}", path.strip_prefix('/')?))
}
