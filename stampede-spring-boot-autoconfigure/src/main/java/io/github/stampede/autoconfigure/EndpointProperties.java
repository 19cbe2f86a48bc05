package io.github.stampede.autoconfigure;

import java.util.Set;
import org.springframework.boot.actuate.endpoint.Show;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * Settings of the Actuator endpoint.
 *
 * @param showKeys When to show keys and tags instead of asterisks.
 * @param showValues When to show an entry's decoded value to a request that asks for it.
 * @param roles Roles that may see keys and values under 'when-authorized'. If empty, every
 *     authenticated user.
 */
@ConfigurationProperties("management.endpoint.stampede")
record EndpointProperties(
    @DefaultValue("never") Show showKeys,
    @DefaultValue("never") Show showValues,
    @DefaultValue Set<String> roles) {}
