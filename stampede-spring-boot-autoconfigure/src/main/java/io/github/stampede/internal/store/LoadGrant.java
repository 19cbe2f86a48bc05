package io.github.stampede.internal.store;

/**
 * The permission to load a key, and to write it while the fence is unchanged.
 *
 * @param token the request's token, which owns the lease if one was taken
 * @param fence the key's fence as it was before the load. No fence is ever made twice, even by a
 *     command that runs twice.
 * @param failures how many loads in a row had failed, by the backoff that the last one left
 */
public record LoadGrant(long token, String fence, int failures) implements LeaseAnswer {

  /** Owns no lease: no request has this token. */
  public static final long NO_LEASE = 0;

  /** The same fence, for renewing it while the lease is left to lapse. */
  public LoadGrant fenceOnly() {
    return new LoadGrant(NO_LEASE, fence, failures);
  }
}
