-- The version of ubnf.
return "0.1.0"
