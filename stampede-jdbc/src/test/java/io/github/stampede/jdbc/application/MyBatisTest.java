package io.github.stampede.jdbc.application;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import javax.sql.DataSource;
import org.apache.ibatis.annotations.CacheNamespace;
import org.apache.ibatis.annotations.Param;
import org.apache.ibatis.annotations.Select;
import org.apache.ibatis.annotations.Update;
import org.apache.ibatis.session.ExecutorType;
import org.apache.ibatis.session.SqlSessionFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.mybatis.spring.SqlSessionFactoryBean;
import org.mybatis.spring.SqlSessionTemplate;
import org.springframework.context.annotation.Bean;
import org.springframework.jdbc.core.JdbcTemplate;

@Tag("redis")
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class MyBatisTest {
  private final Application app = new Application(List.of(Factory.class));
  private final SqlSessionFactory factory = app.bean(SqlSessionFactory.class);
  private final JdbcTemplate jdbc = app.bean(JdbcTemplate.class);
  private Items items;

  interface Items {
    @Select("select name from item where id = #{id}")
    String name(long id);

    @Update("update item set name = #{name} where id = #{id}")
    void rename(@Param("id") long id, @Param("name") String name);
  }

  @CacheNamespace
  interface SharedItems {
    @Select("select name from item where id = #{id}")
    String name(long id);
  }

  @BeforeAll
  void createTable() {
    jdbc.execute("create table item (id bigint primary key, name varchar(50))");
    factory.getConfiguration().addMapper(Items.class);
    factory.getConfiguration().addMapper(SharedItems.class);
    items = new SqlSessionTemplate(factory).getMapper(Items.class);
  }

  @BeforeEach
  void fillTable() {
    jdbc.update("delete from item");
    jdbc.update("insert into item values (1, 'a'), (2, 'b')");
  }

  @AfterAll
  void stop() {
    app.close();
  }

  @Test
  void aResultThatTheSessionRemembersStillMakesADependency() throws Exception {
    CachedRead read = app.cached(() -> items.name(1)).afterEarlierWrites();
    app.inTransaction(
        () -> {
          items.name(1);
          read.get();
        });
    read.isHit();
    read.survives(() -> items.rename(2, "x")).isEvictedBy(() -> items.rename(1, "x"));
  }

  @Test
  void aBatchThatHasNotBeenSentIsReadBack() {
    Items batched = new SqlSessionTemplate(factory, ExecutorType.BATCH).getMapper(Items.class);
    CachedRead read = app.cached(() -> batched.name(1));
    read.isCached();
    app.inTransaction(
        () -> {
          batched.rename(1, "x");
          assertThat(read.get()).isEqualTo("x");
        });
    assertThat(read.isCached()).isEqualTo("x");
  }

  @Test
  void aReadThroughItsSecondLevelCacheIsNotStored() {
    SharedItems shared = new SqlSessionTemplate(factory).getMapper(SharedItems.class);
    app.cached(() -> shared.name(1)).isNeverStored();
  }

  static class Factory {
    @Bean
    SqlSessionFactoryBean sqlSessionFactory(DataSource dataSource) {
      SqlSessionFactoryBean factory = new SqlSessionFactoryBean();
      factory.setDataSource(dataSource);
      return factory;
    }
  }
}
