-- wrk's script. Its arguments: a file with one header for each request, and `once` or `cycle`.
local requests, sent, once = {}, 0, false
wrong, example, exhausted = 0, "", false

function init(args)
  for header in io.lines(args[1]) do
    requests[#requests + 1] = "GET / HTTP/1.1\r\nHost: localhost\r\n" .. header .. "\r\n\r\n"
  end
  once = args[2] == "once"
end

-- wrk calls this once before it starts, and throws that request away.
function request()
  if once and sent == #requests then
    exhausted = true
    return "" -- Leaves the connection idle.
  end
  sent = sent % #requests + 1
  return requests[sent]
end

-- By itself, wrk would take a redirect for a success, or a proxy's own page for the upstream's.
function response(status, _, body)
  if status ~= 200 or body ~= "ok" then
    wrong, example = wrong + 1, status .. " " .. body:sub(1, 300):gsub("%s+", " ")
  end
end

local thread
function setup(only)
  thread = only
end

function done(summary)
  local errors = summary.errors
  print(string.format(
    "RESULT %d %d %d %s %d %s", summary.requests, summary.duration,
    errors.connect + errors.read + errors.write + errors.timeout,
    tostring(thread:get("exhausted")), thread:get("wrong"), thread:get("example")
  ))
end
