-- OSRM's bicycle, which here carries goods and so takes no train.
api_version = 4

local bicycle = dofile(os.getenv("OSRM_PROFILES") .. "/bicycle.lua")
local standard_setup = bicycle.setup

function bicycle.setup()
  local profile = standard_setup()
  profile.use_public_transport = false
  return profile
end

return bicycle
