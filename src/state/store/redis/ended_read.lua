-- Reads from the log that `ended_write.lua` keeps, and has the same KEYS. It writes nothing, so a full Redis runs it too.
--
-- ARGV: the position after which to read; the most entries to give.
-- Gives when the log was made, its last position, the horizon, and the entries with their positions.
local state, fields = {}, redis.call('HGETALL', KEYS[2])
for i = 1, #fields, 2 do
  state[fields[i]] = fields[i + 1]
end
local born = redis.call('EXISTS', KEYS[1]) == 1 and state.born or ''
local entries = redis.call('ZRANGEBYSCORE', KEYS[1], '(' .. ARGV[1], '+inf', 'WITHSCORES', 'LIMIT', 0, ARGV[2])
return { born, state.last or entries[#entries] or ARGV[1], state.horizon or '0', entries }
