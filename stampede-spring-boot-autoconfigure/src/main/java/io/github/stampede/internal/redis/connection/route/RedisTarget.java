package io.github.stampede.internal.redis.connection.route;

/**
 * The database that a connection leads to.
 *
 * @param server the server's run id, or the smallest node id of a Cluster
 * @param selectable whether whoever holds the connection may switch it to another database
 */
record RedisTarget(String server, int database, boolean selectable) {
  /** The same for every connection to this database, until its server restarts. */
  String name() {
    return server + '/' + database;
  }
}
