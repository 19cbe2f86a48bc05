package com.example.library

import java.io.IOException
import kotlin.time.Duration
import kotlin.time.Duration.Companion.days
import kotlinx.coroutines.flow.Flow
import kotlinx.coroutines.flow.flow
import kotlinx.coroutines.flow.toList
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Test
import org.springframework.beans.factory.annotation.Autowired
import org.springframework.cache.annotation.CacheEvict
import org.springframework.cache.annotation.Cacheable
import org.springframework.stereotype.Service

@JvmInline value class Isbn(val text: String)

@JvmInline value class Pages(val count: Int)

@JvmInline value class Note(val text: String?)

sealed interface Status {
    object Available : Status

    data class Lent(val to: String, val period: Duration) : Status
}

data class Copy(
    val isbn: Isbn,
    val pages: Pages?,
    val history: List<Status>,
    val labels: Set<String> = emptySet(),
    val place: Pair<String, Int> = "attic" to 3,
)

data class Query(val isbn: Isbn, val words: List<String>)

/** Its cache has a local tier, so a hit returns without suspending. */
@Service
class Shelf(private val library: Library) {
    private suspend fun <T> load(value: T): T = value.also { library.origin.load() }

    @Cacheable("nearby", key = "#id") suspend fun copy(id: String, value: Copy) = load(value)

    @Cacheable("nearby") suspend fun isbn(id: String) = load(Isbn(id))

    @Cacheable("nearby") suspend fun isbnOrNull(id: String, text: String?) = load(text?.let(::Isbn))

    @Cacheable("nearby") suspend fun pages(id: String) = load(Pages(7))

    @Cacheable("nearby") suspend fun note(id: String, text: String?) = load(Note(text))

    @Cacheable("nearby") suspend fun noteOrNull(id: String, text: String?): Note? = load(Note(text))

    @Cacheable("nearby") suspend fun failure(id: String) = load(Result.failure<Book>(IOException()))

    @Cacheable("nearby") suspend fun result(id: String) = load(Result.success(Book(id, 1)))

    @Cacheable("nearby") suspend fun status(id: String): Status = load(Status.Available)

    @Cacheable("nearby") fun isbns(id: String): Flow<Isbn> = flow { emit(load(Isbn(id))) }

    @Cacheable("nearby") suspend fun byIsbn(isbn: Isbn) = library.origin.load()

    @Cacheable("nearby") suspend fun byQuery(query: Query) = library.origin.load()

    @CacheEvict("nearby") suspend fun remove(isbn: Isbn) = isbn
}

class ValuesTest : RunningLibrary() {
    @Autowired private lateinit var shelf: Shelf

    /** The calls are a miss, and then hits that do and do not suspend. */
    private fun assertCached(expected: Any?, call: suspend () -> Any?) = onOneThread {
        val before = origin.loads
        assertThat(List(4) { call() }).containsOnly(expected)
        assertThat(origin.loads - before).isOne()
    }

    @Test
    fun `a data class is a value`() {
        val copy = Copy(Isbn("1"), Pages(2), listOf(Status.Available, Status.Lent("ann", 3.days)))
        assertCached(copy) { shelf.copy(id, copy) }
    }

    @Test fun `an object stays one instance`() = assertCached(Status.Available) { shelf.status(id) }

    @Test
    fun `a value class around an object is a value`() = assertCached(id) { shelf.isbn(id).text }

    @Test
    fun `a value class around a number is a value`() = assertCached(7) { shelf.pages(id).count }

    @Test
    fun `a value class may be null`() {
        assertCached("1") { shelf.isbnOrNull(id, "1")?.text }
        assertCached(null) { shelf.isbnOrNull(id, null)?.text }
    }

    @Test
    fun `a value class may hold null`() {
        assertCached("torn") { shelf.note(id, "torn").text }
        assertCached(null) { shelf.note(id, null).text }
    }

    @Test
    fun `a value class that may be null may also hold null`() {
        assertCached(Note("torn")) { shelf.noteOrNull(id, "torn") }
        assertCached(Note(null)) { shelf.noteOrNull(id, null) }
    }

    @Test
    fun `a failed Result is returned, and is not cached`() = onOneThread {
        repeat(3) {
            assertThat(shelf.failure(id).exceptionOrNull()).isInstanceOf(IOException::class.java)
        }
        assertThat(origin.loads).isEqualTo(3)
    }

    @Test fun `a Result is a value`() = assertCached(Book(id, 1)) { shelf.result(id).getOrThrow() }

    @Test
    fun `a value class is the item of a flow`() =
        assertCached(listOf(Isbn(id))) { shelf.isbns(id).toList() }

    @Test
    fun `a value class is a key`() = onOneThread {
        assertThat(listOf(id, id, "$id-2").map { shelf.byIsbn(Isbn(it)) }).containsExactly(1, 1, 2)
        assertThat(shelf.remove(Isbn(id)).text).isEqualTo(id)
        assertThat(shelf.byIsbn(Isbn(id))).isEqualTo(3)
    }

    @Test
    fun `a data class is a key`() = onOneThread {
        val words = listOf(listOf("a", "b"), arrayListOf("a", "b"), listOf("a, b"))

        assertThat(words.map { shelf.byQuery(Query(Isbn(id), it)) }).containsExactly(1, 1, 2)
    }
}
