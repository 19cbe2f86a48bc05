package io.github.stampede.jdbc.autoconfigure;

import java.util.List;
import java.util.Map;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The {@code stampede.jdbc.*} properties.
 *
 * @param exclude Bean names of the DataSources whose reads and writes are not watched.
 * @param routines For the name of a procedure, function or trigger, the tables that it reads or
 *     writes. An empty value says that it touches none.
 */
@ConfigurationProperties("stampede.jdbc")
record StampedeJdbcProperties(
    @DefaultValue List<String> exclude, @DefaultValue Map<String, List<String>> routines) {}
