-- Rule programs that would run for hours, one for each costly kind of work. `limits.rule_steps` must end them all.
local function document(more) return "<r>" .. ("<a/>"):rep(1000) .. (more or "") .. "</r>" end

local function looped(what, before, body, more)
  return { what = what, document = document(more),
    program = ("%s FORALL a IN #//a# { FORALL b IN #//a# { FORALL c IN #//a# { %s } } }"):format(before, body) }
end

return {
  looped("short decimals", "x = 1.5", "y = round(x * x - x % 0.4, 1)"),
  looped("quotients by a long divisor", "", "y = 1 / 71234567891234567"),
  looped("products of quotients", "x = 1 / 7", "y = x * x + x"),
  looped("long products", "x = " .. ("7"):rep(900), "y = x * x"),
  looped("rounding doubles", "x = sqrt(2) * 1e-300", "y = round(x, 2) z = round(x, 310)"),
  looped("dates", "", 'y = "2020-01-01T00:00:00.5" - "2020-01-01T00:00:00.7"'),
  looped("searching a string", ('x = "%s"'):format(("a"):rep(50000)), "y = #contains($x, 'aaaaaaaaaaaaaaab')#"),
  looped("many predicates", "", "y = c#count(self::a" .. ("[1]"):rep(400) .. ")#"),
  looped("comparing many nodes", "r = #/r#", "y = r#n = $c or n < -1 or n[$c] > n#", ("<n>1.5</n>"):rep(1000)),
  { what = "a recursion that keeps long numbers", document = document(),
    program = "DEFINITION f(a, b, c) { RETURN f(1e9999, 1e9999, 1e9999) } CHECK f(1, 1, 1)" },
}
