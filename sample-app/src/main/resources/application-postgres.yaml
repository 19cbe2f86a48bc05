# Instances share the database, so they share the cache.
stampede.key-prefix: "stampede-sample:postgres:"

spring:
  datasource:
    url: jdbc:postgresql://127.0.0.1:5432/catalogue
    username: catalogue
    password: catalogue
  sql.init.platform: postgres
