-- OSRM's car, without the extra graphs for avoiding tolls, motorways and ferries, which take long to prepare.
api_version = 4

local car = dofile(os.getenv("OSRM_PROFILES") .. "/car.lua")
local standard_setup = car.setup

function car.setup()
  local profile = standard_setup()
  profile.excludable = {}
  return profile
end

return car
