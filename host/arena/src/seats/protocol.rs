//! What passes between a referee and a seat.

use serde::Serialize;
use wasmatch_core::Game;

/// The part of a [`Game`] that a table needs. A game whose types are known only at run time has this alone.
pub trait Protocol {
    type Request<'a>;
    type Notice<'a>;
    type Reply: Serialize;

    fn moment(request: &Self::Request<'_>) -> String;

    fn reply_bytes(request: &Self::Request<'_>) -> u64;

    fn write_reply(reply: &Self::Reply, json: &mut Vec<u8>) {
        serde_json::to_writer(json, reply).expect("a reply has string keys only");
    }

    /// None if a record's JSON is no reply to `request`.
    fn recorded_reply(request: &Self::Request<'_>, json: &str) -> Option<Self::Reply>;
}

impl<G: Game> Protocol for G {
    type Request<'a> = <G as Game>::Request<'a>;
    type Notice<'a> = <G as Game>::Notice<'a>;
    type Reply = <G as Game>::Reply;

    fn moment(request: &<G as Game>::Request<'_>) -> String {
        <G as Game>::moment(request)
    }

    fn reply_bytes(request: &<G as Game>::Request<'_>) -> u64 {
        <G as Game>::reply_bytes(request)
    }

    #[inline]
    fn write_reply(reply: &Self::Reply, json: &mut Vec<u8>) {
        <G as Game>::write_reply(reply, json);
    }

    fn recorded_reply(_: &<G as Game>::Request<'_>, json: &str) -> Option<Self::Reply> {
        serde_json::from_str(json).ok()
    }
}
