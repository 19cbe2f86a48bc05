package com.example.library

import io.github.stampede.StampedeEvict
import io.github.stampede.StampedeTenantResolver
import kotlinx.coroutines.asContextElement
import kotlinx.coroutines.flow.first
import kotlinx.coroutines.withContext
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Test
import org.springframework.aop.support.AopUtils
import org.springframework.beans.factory.annotation.Autowired
import org.springframework.boot.test.context.TestConfiguration
import org.springframework.cache.annotation.CachePut
import org.springframework.cache.annotation.Cacheable
import org.springframework.context.annotation.Bean
import org.springframework.core.task.TaskDecorator
import org.springframework.test.context.TestPropertySource

interface Finder<T> {
    suspend fun find(id: String): T
}

interface Index : Finder<Book> {
    suspend fun isbn(id: String): Isbn

    suspend fun renumber(id: String): Isbn
}

/** Functions behind an interface's proxy, in an application with tenants. */
@TestPropertySource(properties = ["spring.aop.proxy-target-class=false"])
class ProxiesTest : RunningLibrary() {
    class CachedIndex(private val library: Library) : Index {
        @Cacheable("nearby")
        override suspend fun find(id: String) = Book(id, library.origin.load())

        @Cacheable("nearby")
        override suspend fun isbn(id: String) = Isbn("${library.origin.load()}")

        @CachePut("nearby")
        @StampedeEvict(tags = ["'book:' + #id"])
        override suspend fun renumber(id: String) = Isbn("${library.origin.load()}")
    }

    @TestConfiguration
    class Beans {
        @Bean fun index(library: Library): Index = CachedIndex(library)

        @Bean fun tenants() = StampedeTenantResolver { tenant.get() }

        @Bean
        fun tenantDecorator() = TaskDecorator { task ->
            val callers = tenant.get()
            Runnable {
                val before = tenant.get()
                tenant.set(callers)
                try {
                    task.run()
                } finally {
                    tenant.set(before)
                }
            }
        }
    }

    @Autowired private lateinit var index: Index

    private suspend fun <T> asTenant(name: String, call: suspend () -> T) =
        withContext(tenant.asContextElement(name)) { call() }

    @Test
    fun `a herd loads once through a generic interface`() = onOneThread {
        assertThat(AopUtils.isJdkDynamicProxy(index)).isTrue()

        assertThat(herd { index.find(id) }).containsOnly(Book(id, 1))
        assertThat(List(3) { index.find(id) }).containsOnly(Book(id, 1))
    }

    @Test
    fun `a function with Spring's and Stampede's annotations runs once, and obeys both`() =
        onOneThread {
            library.taggedBook(id)

            assertThat(index.renumber(id).text).isEqualTo("2")

            assertThat(index.isbn(id).text).isEqualTo("2")
            assertThat(library.taggedBook(id).edition).isEqualTo(3)
        }

    @Test
    fun `reads and writes belong to the tenant of their coroutine`() = onOneThread {
        suspend fun editions() = listOf("a", "b").map { asTenant(it) { library.book(id).edition } }
        assertThat(editions()).containsExactly(1, 2)

        asTenant("a") { library.save(id) }
        assertThat(editions()).containsExactly(3, 2)

        asTenant("b") { library.remove(id) }
        assertThat(editions()).containsExactly(3, 4)
    }

    @Test
    fun `a flow is loaded as the tenant that it is stored for`() = onOneThread {
        val seen = mutableListOf<String?>()
        origin.onLoad = { seen += tenant.get() }

        val editions = listOf("a", "b", "a").map { asTenant(it) { library.series(id).first() } }

        assertThat(editions.map { it.edition }).containsExactly(1, 2, 1)
        assertThat(seen).containsExactly("a", "b")
    }

    companion object {
        val tenant = ThreadLocal<String?>()
    }
}
