-- Asks the core, before there is a grammar, which texts the simple types of a schema take. A type that may hold a QName
-- depends on prefixes, so of such a type only the patterns are tried.
local budget = require "ubnf.base.context"
local core = require "ubnf.core"
local packer = require "ubnf.grammar.packer"
local pattern = require "ubnf.grammar.types.pattern"
local problems = require "ubnf.base.problems"
local types = require "ubnf.grammar.types"

local trials = {}

local NONE = {}

---@class ubnf.xsd.Trials
local Trials = {}
Trials.__index = Trials

function Trials:restricted(base, facets)
  local params = {}
  for i, facet in ipairs(facets) do params[i] = { name = types.FACET_OF_TAG[facet.tag], value = facet["@value"] } end
  return types.restrict(base, params, self.faults, self.patterns)
end

function Trials:type_of(simple)
  if simple.builtin then return types.BUILTINS[simple.name] end
  if self.made[simple] then return self.made[simple] end
  local made = { variety = simple.form, name = "" }
  if simple.form == "restriction" then
    made = self:restricted(self:type_of(simple.base), simple.facets)
  elseif simple.form == "list" then
    made.item = self:type_of(simple.item)
  else
    made.members = {}
    for i, member in ipairs(simple.members) do made.members[i] = self:type_of(member) end
  end
  self.made[simple] = made
  return made
end

---@param whole ubnf.xsd.Component[] types to try as they are
---@param patterned { patterns: ubnf.xsd.Node[] }[] sets of pattern facets to try alone
---@param work ubnf.Budget the caller's; the patterns get one of their own, as they will in the grammar
---@return ubnf.xsd.Trials
function trials.new(whole, patterned, work)
  local bounds, for_patterns = work.bounds, budget.new(work.bounds, work.faults)
  for_patterns.at = work.at
  local self = setmetatable({ made = {}, numbers = {}, faults = problems.faults(),
    patterns = pattern.store(for_patterns) }, Trials)
  local pack = packer.new(self.faults)
  -- The core overlooks the facets of an atomic type when it compares values, but not those of a union's member.
  local function add(simple, tried)
    self.numbers[simple] = pack:type { variety = "union", name = "", members = { tried } }
  end
  for _, simple in ipairs(whole) do add(simple, self:type_of(simple)) end
  for _, set in ipairs(patterned) do add(set, self:restricted(types.BUILTINS.token, set.patterns)) end
  self.tables = #self.faults == 0 and core.build(pack:finish("none", NONE, NONE), bounds.packed, true)
  return self
end

---Types that cannot be built take everything; compiling the grammar will say what is wrong with them.
---@param tried table one of those given to `trials.new`
---@param text string
---@param other string? a text that must have the same value
---@return boolean
function Trials:takes(tried, text, other)
  return not self.tables or self.tables:same_value(self.numbers[tried], text, other or text)
end

return trials
