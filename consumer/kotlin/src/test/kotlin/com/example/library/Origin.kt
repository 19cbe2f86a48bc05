package com.example.library

import java.util.concurrent.atomic.AtomicInteger
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.channels.Channel

/** What cached functions load from. It numbers its loads, and can keep them waiting. */
class Origin {
    private val count = AtomicInteger()
    private val held = Channel<Unit>(Channel.UNLIMITED)
    @Volatile private var gate = CompletableDeferred(Unit)

    /** Runs inside each load, once it is released. */
    @Volatile var onLoad: suspend () -> Unit = {}

    val loads: Int
        get() = count.get()

    suspend fun load(): Int {
        val number = count.incrementAndGet()
        if (!gate.isCompleted) {
            held.send(Unit)
            gate.await()
        }
        onLoad()
        return number
    }

    fun hold() {
        gate = CompletableDeferred()
    }

    suspend fun awaitHeld() = held.receive()

    fun release() {
        gate.complete(Unit)
    }
}
