/*
 * Several interfaces as one source. A tap gives queries on one port and responses on another, and each ring hands its
 * packets over late and in blocks. So the earliest packet is held until no other ring can still give an earlier one:
 * until each has a packet waiting, or was found empty INTERFACE_LATENCY after that packet's time.
 */
#include <poll.h>
#include <stdlib.h>

#include "base/memory.h"
#include "capture/live/interface.h"

#define CHECK_SPAN (100 * MILLISECOND) /* between looks at the state and drops of each interface */
/* libpcap passes over some packets, such as loopback's second copies, so a ring may never seem drained. */
#define LONGEST_DRAIN SECOND
enum { POLL_MS = 10, PACKETS_PER_CLOCK = 256 };

struct member {
    struct interface *interface;
    struct packet head;
    bool has_head;
    int64_t empty_at; /* when its ring was last found empty */
};

struct interfaces {
    struct live_source live;
    struct member members[LIVE_MAX_INTERFACES];
    size_t count;
    struct source_stats stats;
    bool any_up;
    unsigned calls;
    int64_t checked_at, shut_at; /* monotonic; `shut_at` is 0 while packets may enter */
};

static void check_lanes(struct interfaces *all)
{
    all->any_up = false;
    for (size_t i = 0; i < all->count; i++) {
        all->any_up |= interface_check(all->members[i].interface);
        interface_count_drops(all->members[i].interface, &all->stats);
    }
    all->checked_at = clock_monotonic();
}

static bool keep_house(struct interfaces *all, struct error *error)
{
    if (clock_monotonic() - all->checked_at >= CHECK_SPAN)
        check_lanes(all);
    if (all->shut_at || !atomic_load(&all->live.stopping))
        return true;
    for (size_t i = 0; i < all->count; i++)
        if (!interface_shut(all->members[i].interface, error))
            return false;
    all->shut_at = clock_monotonic();
    return true;
}

static bool fill_lane(struct member *member, struct error *error)
{
    enum source_status status = interface_read(member->interface, &member->head, error);

    member->has_head = status == SOURCE_PACKET;
    if (!member->has_head)
        member->empty_at = clock_wall();
    return status != SOURCE_ERROR;
}

static bool fill_lanes(struct interfaces *all, struct error *error)
{
    for (size_t i = 0; i < all->count; i++)
        if (!all->members[i].has_head && !fill_lane(&all->members[i], error))
            return false;
    return true;
}

static struct member *earliest_lane(struct interfaces *all)
{
    struct member *earliest = NULL;

    for (struct member *member = all->members; member < all->members + all->count; member++)
        if (member->has_head && (!earliest || member->head.time < earliest->head.time))
            earliest = member;
    return earliest;
}

static bool is_due(const struct interfaces *all, const struct packet *packet)
{
    for (const struct member *member = all->members; member < all->members + all->count; member++)
        if (!member->has_head && member->empty_at - INTERFACE_LATENCY < packet->time)
            return false;
    return true;
}

/* After the clock has been set back, times from before and after the step cannot be compared. */
static bool is_from_the_future(const struct packet *packet)
{
    return packet->time > clock_wall();
}

/* For when all rings have been found empty at `now`. */
static bool has_ended(struct interfaces *all, int64_t now)
{
    if (!all->shut_at || now - all->shut_at < INTERFACE_LATENCY)
        return false;
    check_lanes(all);
    for (const struct member *member = all->members; member < all->members + all->count; member++)
        if (!interface_is_drained(member->interface))
            return now - all->shut_at > LONGEST_DRAIN;
    return true;
}

static void await_packets(const struct interfaces *all, int64_t span)
{
    struct pollfd watched[LIVE_MAX_INTERFACES];
    nfds_t count = 0;

    for (const struct member *member = all->members; member < all->members + all->count; member++)
        if (!member->has_head)
            watched[count++] = (struct pollfd){interface_descriptor(member->interface), POLLIN, 0};
    poll(watched, count, (int)(span / MILLISECOND) + 1);
}

/* The member's next packet is not read yet, since that would overwrite the bytes of this one. */
static enum source_status hand_out(struct member *member, struct packet *packet)
{
    *packet = member->head;
    member->has_head = false;
    member->empty_at = 0;
    return SOURCE_PACKET;
}

static enum source_status wait_for_packet(struct interfaces *all, struct packet *packet, struct error *error)
{
    for (int64_t began = clock_monotonic();;) {
        int64_t now = clock_monotonic(), wall = clock_wall();

        if (!keep_house(all, error) || !fill_lanes(all, error))
            return SOURCE_ERROR;

        struct member *member = earliest_lane(all);
        if (member && (is_due(all, &member->head) || is_from_the_future(&member->head)))
            return hand_out(member, packet);
        if (!member && has_ended(all, now))
            return SOURCE_END;
        if (now - began >= LIVE_IDLE_SPAN) {
            *packet = (struct packet){.time = wall - INTERFACE_LATENCY};
            return all->any_up ? SOURCE_IDLE : SOURCE_DOWN;
        }
        await_packets(all, member ? POLL_MS * MILLISECOND : began + LIVE_IDLE_SPAN - now);
    }
}

/* While the rings have a backlog, this makes no system call. */
static enum source_status next_packet(struct source *source, struct packet *packet, struct error *error)
{
    struct interfaces *all = (struct interfaces *)source;

    if (++all->calls % PACKETS_PER_CLOCK == 0)
        return wait_for_packet(all, packet, error);
    for (struct member *member = all->members; member < all->members + all->count; member++)
        if (!member->has_head && !member->empty_at && !fill_lane(member, error))
            return SOURCE_ERROR;

    struct member *member = earliest_lane(all);
    return member && is_due(all, &member->head) ? hand_out(member, packet) : wait_for_packet(all, packet, error);
}

static void get_stats(struct source *source, struct source_stats *out)
{
    *out = ((struct interfaces *)source)->stats;
}

static void close_all(struct source *source)
{
    struct interfaces *all = (struct interfaces *)source;

    for (size_t i = 0; i < all->count; i++)
        interface_close(all->members[i].interface);
    free(all);
}

struct live_source *interfaces_open(const char *const *names, size_t count, const struct interface_options *options,
                                    const struct warner *warner, struct error *error)
{
    if (count > LIVE_MAX_INTERFACES) {
        error_usage(error, "%zu interfaces are too many; name at most %d, or \"any\"", count, LIVE_MAX_INTERFACES);
        return NULL;
    }

    struct interfaces *all = memory_alloc(1, sizeof *all);
    all->live.source = (struct source){.next = next_packet, .stats = get_stats, .close = close_all, .live = true};
    for (; all->count < count; all->count++) {
        all->members[all->count].interface = interface_open(names[all->count], options, warner, error);
        if (!all->members[all->count].interface) {
            close_all(&all->live.source);
            return NULL;
        }
    }
    return &all->live;
}
