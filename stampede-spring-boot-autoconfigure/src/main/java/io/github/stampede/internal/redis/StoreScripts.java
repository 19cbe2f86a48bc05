package io.github.stampede.internal.redis;

import io.github.stampede.internal.redis.connection.Script;
import org.springframework.util.ObjectUtils;

/** The store's scripts. Each may call the functions of {@code common.lua}. */
final class StoreScripts {
  static final Script ACQUIRE = load("acquire.lua");
  static final Script RENEW = load("renew.lua");
  static final Script FILL = load("fill.lua");
  static final Script RELEASE = load("release.lua");
  static final Script REMOVE_RECORD = load("remove-record.lua");
  static final Script PUT = withCopies("put.lua");
  static final Script EVICT = withCopies("evict.lua");
  static final Script REPLACE = withCopies("replace.lua");
  static final Script EXTEND = load("extend.lua");
  static final Script TOUCH_TAG = load("touch-tag.lua");
  static final Script TAKE_PERMIT = load("take-permit.lua");
  static final Script RETURN_PERMIT = load("return-permit.lua");
  static final Script SWITCH = load("switch.lua");
  static final Script SWITCHED_OFF = load("switched-off.lua");
  static final Script LEASE_LEFT = load("lease-left.lua");

  private StoreScripts() {}

  /** For a script that reads an entry's list of copies. */
  static Script withCopies(String resource) {
    return load("copies/with-copies.lua", resource);
  }

  /** One script of {@code common.lua} and then these resources. */
  static Script load(String... resources) {
    return Script.load(
        StoreScripts.class, ObjectUtils.addObjectToArray(resources, Script.COMMON, 0));
  }
}
