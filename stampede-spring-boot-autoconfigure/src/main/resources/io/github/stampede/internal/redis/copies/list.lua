-- Lists an entry's copies. The reply has the shape of an eviction's.
-- KEYS  an entry's list of copies
-- Reply {0, then the slots that may hold a copy}
return withCopies({0}, KEYS[1])
