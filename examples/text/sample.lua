local function total(parts) --[[ in cents ]]
  local sum = 0
  for _, part in ipairs(parts) do sum = sum + part.price * (part.count or 1) end
  return sum
end

print(("%d cents"):format(total { { price = 0x20 }, { price = 15, count = 2 } }) .. [[!]])
