package io.github.stampede.autoconfigure;

import java.util.Set;
import org.springframework.boot.actuate.endpoint.Show;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * Settings of the Actuator endpoint.
 *
 * @param showKeys When to show keys and tags instead of asterisks.
 * @param roles Roles that may see keys under 'when-authorized'. If empty, every authenticated user.
 */
@ConfigurationProperties("management.endpoint.stampede")
record EndpointProperties(@DefaultValue("never") Show showKeys, @DefaultValue Set<String> roles) {}
