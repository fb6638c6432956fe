-- An ants player whose states are in a data file. pcall is setjmp and longjmp underneath.
assert(not pcall(error, "caught"))
for state in io.lines("states.txt") do
  print(state)
end
