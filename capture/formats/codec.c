#include "capture/formats/codec.h"

#include <bzlib.h>
#include <lzma.h>
#include <stdlib.h>
#include <string.h>
#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include "base/memory.h"

/* The default limit of zstd, which is also enough for xz -9. */
#define MAX_WINDOW (UINT64_C(128) << 20)

struct codec {
    const struct method *method;
    union {
        z_stream gzip;
        bz_stream bzip2;
        lzma_stream xz;
        ZSTD_DStream *zstd;
    };
};

struct method {
    const char *name, *magic;
    size_t magic_size;
    bool (*start)(struct codec *codec);
    enum codec_status (*run)(struct codec *codec, struct cursor *in, struct codec_output *out);
    void (*stop)(struct codec *codec);
};

static bool gzip_start(struct codec *codec)
{
    return inflateInit2(&codec->gzip, 16 + MAX_WBITS) == Z_OK;
}

static enum codec_status gzip_run(struct codec *codec, struct cursor *in, struct codec_output *out)
{
    z_stream *stream = &codec->gzip;

    stream->next_in = in->at;
    stream->avail_in = (unsigned)cursor_left(in);
    stream->next_out = out->at;
    stream->avail_out = (unsigned)(out->end - out->at);

    int status = inflate(stream, Z_NO_FLUSH);
    if (status == Z_MEM_ERROR)
        memory_exhausted();
    in->at = stream->next_in;
    out->at = stream->next_out;
    return status == Z_STREAM_END ? CODEC_END : status == Z_OK || status == Z_BUF_ERROR ? CODEC_MORE : CODEC_DAMAGED;
}

static void gzip_stop(struct codec *codec)
{
    inflateEnd(&codec->gzip);
}

static bool bzip2_start(struct codec *codec)
{
    return BZ2_bzDecompressInit(&codec->bzip2, 0, 0) == BZ_OK;
}

static enum codec_status bzip2_run(struct codec *codec, struct cursor *in, struct codec_output *out)
{
    bz_stream *stream = &codec->bzip2;

    stream->next_in = (char *)in->at;
    stream->avail_in = (unsigned)cursor_left(in);
    stream->next_out = (char *)out->at;
    stream->avail_out = (unsigned)(out->end - out->at);

    int status = BZ2_bzDecompress(stream);
    if (status == BZ_MEM_ERROR)
        memory_exhausted();
    in->at = (const uint8_t *)stream->next_in;
    out->at = (uint8_t *)stream->next_out;
    return status == BZ_STREAM_END ? CODEC_END : status == BZ_OK ? CODEC_MORE : CODEC_DAMAGED;
}

static void bzip2_stop(struct codec *codec)
{
    BZ2_bzDecompressEnd(&codec->bzip2);
}

static bool xz_start(struct codec *codec)
{
    return lzma_stream_decoder(&codec->xz, MAX_WINDOW, 0) == LZMA_OK;
}

static enum codec_status xz_run(struct codec *codec, struct cursor *in, struct codec_output *out)
{
    lzma_stream *stream = &codec->xz;

    stream->next_in = in->at;
    stream->avail_in = cursor_left(in);
    stream->next_out = out->at;
    stream->avail_out = (size_t)(out->end - out->at);

    lzma_ret status = lzma_code(stream, LZMA_RUN);
    if (status == LZMA_MEM_ERROR)
        memory_exhausted();
    in->at = stream->next_in;
    out->at = stream->next_out;
    if (status == LZMA_OK || status == LZMA_BUF_ERROR)
        return CODEC_MORE;
    return status == LZMA_STREAM_END ? CODEC_END : status == LZMA_MEMLIMIT_ERROR ? CODEC_TOO_LARGE : CODEC_DAMAGED;
}

static void xz_stop(struct codec *codec)
{
    lzma_end(&codec->xz);
}

static bool zstd_start(struct codec *codec)
{
    codec->zstd = ZSTD_createDStream();
    return codec->zstd;
}

static enum codec_status zstd_run(struct codec *codec, struct cursor *in, struct codec_output *out)
{
    ZSTD_inBuffer from = {in->at, cursor_left(in), 0};
    ZSTD_outBuffer to = {out->at, (size_t)(out->end - out->at), 0};
    size_t status = ZSTD_decompressStream(codec->zstd, &to, &from);

    in->at += from.pos;
    out->at += to.pos;
    if (!ZSTD_isError(status))
        return status ? CODEC_MORE : CODEC_END;
    if (ZSTD_getErrorCode(status) == ZSTD_error_memory_allocation)
        memory_exhausted();
    return ZSTD_getErrorCode(status) == ZSTD_error_frameParameter_windowTooLarge ? CODEC_TOO_LARGE : CODEC_DAMAGED;
}

static void zstd_stop(struct codec *codec)
{
    ZSTD_freeDStream(codec->zstd);
}

static const struct method methods[] = {
    {"gzip", "\x1f\x8b\x08", 3, gzip_start, gzip_run, gzip_stop},
    {"bzip2", "BZh", 3, bzip2_start, bzip2_run, bzip2_stop},
    {"xz", "\3757zXZ\0", 6, xz_start, xz_run, xz_stop},
    {"zstd", "\x28\xb5\x2f\xfd", 4, zstd_start, zstd_run, zstd_stop},
    /* The skippable frames that pzstd and the seekable format add. */
    {"zstd", "\x50\x2a\x4d\x18", 4, zstd_start, zstd_run, zstd_stop},
    {"zstd", "\x5e\x2a\x4d\x18", 4, zstd_start, zstd_run, zstd_stop},
};

struct codec *codec_create(const uint8_t *start, size_t size)
{
    for (const struct method *method = methods; method < methods + COUNT_OF(methods); method++) {
        if (size < method->magic_size || memcmp(start, method->magic, method->magic_size) != 0)
            continue;

        struct codec *codec = memory_alloc(1, sizeof *codec);
        codec->method = method;
        if (!method->start(codec))
            memory_exhausted();
        return codec;
    }
    return NULL;
}

void codec_destroy(struct codec *codec)
{
    if (codec)
        codec->method->stop(codec);
    free(codec);
}

const char *codec_name(const struct codec *codec)
{
    return codec->method->name;
}

enum codec_status codec_run(struct codec *codec, struct cursor *in, struct codec_output *out)
{
    return codec->method->run(codec, in, out);
}
