#include "reports/listings/message.h"

#include <inttypes.h>

#include "base/clock.h"
#include "reports/json_name.h"

static const char *json_bool(int value)
{
    return value ? "true" : "false";
}

void message_write_json(FILE *out, const struct message *message)
{
    fprintf(out, "{\"time\":%" PRId64 ".%06" PRId64 ",\"src\":\"%s\",\"dst\":\"%s\",\"id\":%u,\"response\":%s,",
            message->time / SECOND, message->time % SECOND, address_text(&message->source).text,
            address_text(&message->destination).text, message->id, json_bool(message->flags & FLAG_RESPONSE));
    if (message->marks & MESSAGE_QUESTION) {
        fputs("\"qname\":", out);
        json_put_name(out, message->qname);
        fprintf(out, ",\"qtype\":%u", message->qtype);
    } else {
        fputs("\"qname\":null,\"qtype\":null", out);
    }
    fprintf(out, ",\"rcode\":%d,\"ancount\":%u,\"src_port\":%u,\"dst_port\":%u,\"tcp\":%s,\"duplicate\":%s}\n",
            message->flags & FLAG_RCODE, message->ancount, message->source_port, message->destination_port,
            json_bool(message->marks & MESSAGE_STREAM), json_bool(message->marks & MESSAGE_DUPLICATE));
}
