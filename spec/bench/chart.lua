-- A bar chart as SVG.
local chart = {}

local COLOURS = { "#2166ac", "#e08214", "#4d9221" }
local LEFT, WIDTH, BAR, GAP, TOP = 90, 480, 18, 14, 56

local function text(x, y, content, more)
  return ('<text x="%d" y="%d"%s>%s</text>'):format(x, y, more or "", content)
end

---@param title string
---@param series string[]
---@param groups { name: string, [integer]: number }[] each has a value for each series
---@return string
function chart.bars(title, series, groups)
  local most, parts = 0, { text(12, 20, title, ' font-weight="bold"') }
  for _, group in ipairs(groups) do most = math.max(most, table.unpack(group)) end
  for i, name in ipairs(series) do
    local x = LEFT + (i - 1) * 180
    parts[#parts + 1] = ('<rect x="%d" y="31" width="11" height="11" fill="%s"/>'):format(x, COLOURS[i])
      .. text(x + 16, 41, name)
  end
  local y = TOP
  for _, group in ipairs(groups) do
    parts[#parts + 1] = text(LEFT - 8, y + BAR * #group // 2 + 4, group.name, ' text-anchor="end"')
    for i, value in ipairs(group) do
      local length = math.floor(value / most * WIDTH)
      parts[#parts + 1] = ('<rect x="%d" y="%d" width="%d" height="%d" fill="%s"/>'):format(LEFT, y, length, BAR - 2,
        COLOURS[i])
        .. text(LEFT + length + 5, y + 13, ("%.1f"):format(value))
      y = y + BAR
    end
    y = y + GAP
  end
  return ('<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="13">\n')
    :format(LEFT + WIDTH + 70, y)
    .. '<rect width="100%" height="100%" fill="white"/>\n' .. table.concat(parts, "\n") .. "\n</svg>\n"
end

return chart
