#include "storage/clickhouse/http.h"

#include <curl/curl.h>
#include <stdio.h>

#define ZLIB_CONST
#include <zlib.h>

enum {
    CONNECT_SECONDS = 10,  /* a server that is down should not hold up a timer's push */
    SILENCE_SECONDS = 600, /* the server says nothing while it sums a large fleet */
    MAX_COMPLAINT = 400,   /* bytes of the server's message that fit in an error of ours */
    HTTP_OK = 200,
    GZIP_WINDOW = 15 + 16, /* zlib's largest window, and a gzip header */
};

struct http {
    CURL *curl;
    char *url;
    char *password; /* to keep it out of what a server says */
    char cause[CURL_ERROR_SIZE];
};

struct answer {
    CURL *curl;
    const struct row_sink *sink;
    struct buffer pending;
    bool invalid;
    char texts[BINARY_MAX_ROW];
};

static bool has_part(CURLU *url, CURLUPart part, const char *wanted)
{
    char *text = NULL;
    bool found = curl_url_get(url, part, &text, 0) == CURLUE_OK && (!wanted || !strcmp(text, wanted));

    curl_free(text);
    return found;
}

/* The URL is not quoted, since it may hold a password. */
static bool check_url(const char *text, struct error *error)
{
    CURLU *url = memory_check(curl_url());
    const char *fault = NULL;

    if (curl_url_set(url, CURLUPART_URL, text, 0) != CURLUE_OK ||
        !(has_part(url, CURLUPART_SCHEME, "http") || has_part(url, CURLUPART_SCHEME, "https")))
        fault = "give the URL of the HTTP interface, such as https://clickhouse.example:8443";
    else if (has_part(url, CURLUPART_USER, NULL) || has_part(url, CURLUPART_PASSWORD, NULL) || strpbrk(text, "?#"))
        fault = "the URL may hold no user, password or parameters, since others can see it; "
                "use --clickhouse-credentials and --clickhouse-database";
    curl_url_cleanup(url);
    return !fault || error_usage(error, "--clickhouse: %s", fault);
}

static long status_of(CURL *curl)
{
    long status = 0;

    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
    return status;
}

static void take_rows(struct answer *answer)
{
    struct cursor in = cursor_over(answer->pending.at, answer->pending.size);
    struct cell row[MAX_CELLS];

    while (!answer->invalid && binary_read(&in, answer->sink->kind, row, answer->texts))
        answer->invalid = !answer->sink->take(answer->sink->context, row);
    answer->pending.size = cursor_left(&in);
    memmove(answer->pending.at, in.at, answer->pending.size);
}

static size_t receive(char *data, size_t one, size_t size, void *context)
{
    struct answer *answer = context;

    buffer_append(&answer->pending, data, one * size);
    if (answer->sink && status_of(answer->curl) == HTTP_OK)
        take_rows(answer);
    return answer->invalid || answer->pending.size >= BINARY_MAX_ROW ? 0 : size;
}

/* libcurl verifies the certificate and the host's name, and follows no redirect, unless it is told otherwise. */
struct http *http_open(const struct fleet_options *options, struct error *error)
{
    if (!check_url(options->url, error))
        return NULL;

    struct http *http = memory_alloc(1, sizeof *http);
    CURL *curl = http->curl = memory_check(curl_easy_init());
    http->url = memory_strdup(options->url);
    http->password = memory_strdup(options->password ? options->password : "");
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, http->cause);
    curl_easy_setopt(curl, CURLOPT_USERAGENT, PACKAGE_NAME "/" PACKAGE_VERSION);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_SECONDS);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_LIMIT, 1L);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_TIME, (long)SILENCE_SECONDS);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, receive);
    if (options->authorities) {
        curl_easy_setopt(curl, CURLOPT_CAINFO, options->authorities);
        curl_easy_setopt(curl, CURLOPT_CAPATH, (char *)NULL);
    }
    if (options->user || options->password) {
        curl_easy_setopt(curl, CURLOPT_USERNAME, options->user ? options->user : "default");
        curl_easy_setopt(curl, CURLOPT_PASSWORD, http->password);
    }
    return http;
}

void http_close(struct http *http)
{
    if (!http)
        return;
    curl_easy_cleanup(http->curl);
    curl_global_cleanup();
    free(http->url);
    free(http->password);
    free(http);
}

const char *http_url(const struct http *http)
{
    return http->url;
}

/* The first line of what the server said, less the password if it repeats that. */
static const char *complaint(const struct http *http, struct buffer *said)
{
    size_t length = strlen(http->password);

    buffer_append(said, "", 1);
    char *text = (char *)said->at;
    for (char *at = text; length && (at = strstr(at, http->password)); at += length)
        memset(at, '*', length);
    text[MIN_OF(strcspn(text, "\r\n"), MAX_COMPLAINT)] = '\0';
    return text;
}

static bool judge(const struct http *http, CURLcode code, struct answer *answer, struct error *error)
{
    long status = status_of(http->curl);

    if (code != CURLE_OK && code != CURLE_WRITE_ERROR)
        return error_failed(error, "%s: %s", http->url, *http->cause ? http->cause : curl_easy_strerror(code));
    if (status != HTTP_OK)
        return error_failed(error, "%s: the server answered %ld: %s", http->url, status,
                            complaint(http, &answer->pending));
    if (answer->invalid || answer->pending.size)
        return error_failed(error, "%s: the answer is not valid; is this ClickHouse, and are the tables namesake's?",
                            http->url);
    return true;
}

static bool post(struct http *http, const char *parameters, const struct buffer *body, const struct row_sink *sink,
                 struct error *error)
{
    struct answer *answer = memory_alloc(1, sizeof *answer);
    char *url = memory_printf("%s?%s", http->url, parameters);

    answer->curl = http->curl;
    answer->sink = sink;
    curl_easy_setopt(http->curl, CURLOPT_URL, url);
    curl_easy_setopt(http->curl, CURLOPT_POSTFIELDS, body->at);
    curl_easy_setopt(http->curl, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)body->size);
    curl_easy_setopt(http->curl, CURLOPT_WRITEDATA, answer);

    bool done = judge(http, curl_easy_perform(http->curl), answer, error);
    free(answer->pending.at);
    free(answer);
    free(url);
    return done;
}

/* The server holds its answer back until the query has ended, so that a late failure still sets the status. */
bool http_query(struct http *http, const char *statement, const struct row_sink *sink, struct error *error)
{
    struct buffer body = {0};

    buffer_append(&body, statement, strlen(statement));
    bool done = post(http, "wait_end_of_query=1&default_format=RowBinary", &body, sink, error);
    free(body.at);
    return done;
}

static struct buffer gzip(const struct buffer *plain)
{
    z_stream stream = {.next_in = plain->at, .avail_in = (uInt)plain->size};
    struct buffer packed = {0};

    if (deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, GZIP_WINDOW, MAX_MEM_LEVEL, Z_DEFAULT_STRATEGY) != Z_OK)
        memory_exhausted();
    packed.capacity = deflateBound(&stream, plain->size);
    stream.next_out = packed.at = memory_alloc(packed.capacity, 1);
    stream.avail_out = (uInt)packed.capacity;
    deflate(&stream, Z_FINISH);
    packed.size = stream.total_out;
    deflateEnd(&stream);
    return packed;
}

bool http_insert(struct http *http, const char *statement, const struct buffer *rows, uint64_t *bytes,
                 struct error *error)
{
    struct curl_slist *headers = memory_check(curl_slist_append(NULL, "Content-Encoding: gzip"));
    char *escaped = memory_check(curl_easy_escape(http->curl, statement, 0));
    char *parameters = memory_printf("insert_distributed_sync=1&query=%s", escaped);
    struct buffer body = gzip(rows);

    curl_easy_setopt(http->curl, CURLOPT_HTTPHEADER, memory_check(curl_slist_append(headers, "Expect:")));
    bool done = post(http, parameters, &body, NULL, error);
    curl_easy_setopt(http->curl, CURLOPT_HTTPHEADER, (struct curl_slist *)NULL);
    *bytes += body.size;
    free(body.at);
    free(parameters);
    curl_free(escaped);
    curl_slist_free_all(headers);
    return done;
}
