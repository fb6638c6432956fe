"""Makes the calls that `wasmatch requests RUN --player NAME --calls` printed, here and not in the sandbox."""

from wit_world import native

if __name__ == "__main__":
    calls = native.resume()
    from player import Player  # Only now, so that its top level gets the match's random numbers.

    player = Player()
    for name, arguments in calls:
        print(name, getattr(player, name)(*arguments))
