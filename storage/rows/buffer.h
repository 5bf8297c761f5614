/* Bytes that grow at their end. */
#pragma once

#include <stdint.h>
#include <string.h>

#include "base/memory.h"

/* A zeroed buffer is empty. Release `at` with free(). */
struct buffer {
    uint8_t *at;
    size_t size, capacity;
};

static inline void buffer_append(struct buffer *buffer, const void *data, size_t size)
{
    if (!buffer->at || buffer->size + size > buffer->capacity) {
        buffer->capacity = 2 * (buffer->size + size);
        buffer->at = memory_resize(buffer->at, buffer->capacity, 1);
    }
    memcpy(buffer->at + buffer->size, data, size);
    buffer->size += size;
}
