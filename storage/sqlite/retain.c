/* Retention works on whole buckets. Probes, the audit's rows and the ledger are never touched. */
#include "storage/sqlite/write.h"

#define LONGEST_NOTICE (7 * DAY)
#define MEBIBYTES(bytes) ((double)(bytes) / (1 << 20))

static const char sql[] = {
#include "storage/sqlite/retain.sql.inc"
};

struct keeper {
    struct store *store;
    const struct warner *warner;
    struct retention limits;
    int64_t newest;
};

/* The buckets that end before some time. */
struct older {
    int64_t count;
    struct time_text first, last;
    bool just_written, unpushed;
};

static struct older find_older(struct store *store, int64_t horizon)
{
    int64_t row[5];

    store_numbers(store, sql, "older", ARGUMENTS(cell_number(horizon)), row, COUNT_OF(row));
    return (struct older){row[0], clock_text(MIN_OF(MAX_OF(row[1], 0), LAST_TIME)),
                          clock_text(MIN_OF(MAX_OF(row[2], 0), LAST_TIME)), row[3] > 0, row[4] > 0};
}

/* Each round must remove a row, or a damaged index would make it endless. */
static void drop_bucket(struct store *store, int64_t id)
{
    store_run(store, sql, "drop_bucket", ARGUMENTS(cell_number(id)));
    if (!sqlite3_changes(store->sqlite))
        store_fail_row(store, "bucket");
}

static void drop_before(const struct keeper *keeper, int64_t horizon, int64_t precedent_horizon)
{
    struct store *store = keeper->store;
    struct older older = find_older(store, horizon);

    if (older.unpushed)
        warner_say(keeper->warner, "%s: dropping data from %s to %s, not all of which was pushed to the fleet store",
                   store->path, older.first.text, older.last.text);
    for (int64_t id; (id = store_number(store, sql, "expired_bucket", ARGUMENTS(cell_number(horizon))));)
        drop_bucket(store, id);
    store_run(store, sql, "drop_rest", ARGUMENTS(cell_number(horizon), cell_number(precedent_horizon)));
}

/* A precedent is what shows a later collision for what it is, so it lasts twice as long as the traffic. */
static void expire(const struct keeper *keeper)
{
    int64_t horizon = keeper->newest - keeper->limits.keep;
    struct older older = find_older(keeper->store, horizon);

    if (!older.count)
        return;
    if (older.just_written)
        warner_say(keeper->warner,
                   "%s: data from %s to %s, some of it just read, is older than --keep allows and was not kept; "
                   "to study it, replay it into a new database",
                   keeper->store->path, older.first.text, older.last.text);
    drop_before(keeper, horizon, horizon > 0 ? horizon - keeper->limits.keep : horizon);
}

static bool next_stored_row(void *query, struct cell *row)
{
    struct query *rows = query;

    if (!query_next(rows))
        return false;
    memcpy(row, rows->row, sizeof rows->row);
    return true;
}

/* Rows stream from one bucket to the other, in the order of their keys, so memory does not follow the day's size. */
static void roll_up_day(struct store *store, int64_t start)
{
    static const char *const statements[] = {"add_chain", "add_client", "add_profile", "add_upstream", "add_counter"};

    store_run(store, sql, "add_day", ARGUMENTS(cell_number(start)));

    struct cell day = cell_number(sqlite3_last_insert_rowid(store->sqlite));
    for (int64_t part; (part = store_number(store, sql, "part_of_day", ARGUMENTS(cell_number(start), day)));) {
        for (size_t i = 0; i < COUNT_OF(statements); i++) {
            struct query rows = store_query(store, sql, statements[i], ARGUMENTS(cell_number(part), day));

            store_merge_rows(store, statements[i], next_stored_row, &rows);
            query_end(&rows);
        }
        drop_bucket(store, part);
    }
}

static void roll_up(const struct keeper *keeper)
{
    struct cell horizon = cell_number(keeper->newest - keeper->limits.roll_up);

    for (int64_t from = 0, found[2];; from = MAX_OF(from, found[1]) + DAY) {
        store_numbers(keeper->store, sql, "day_to_roll_up", ARGUMENTS(cell_number(from), horizon), found, 2);
        if (!found[0] || found[1] > LAST_TIME)
            return;
        roll_up_day(keeper->store, found[1]);
    }
}

static int64_t bytes_in_use(struct store *store)
{
    return store_number(store, sql, "size", NO_ARGUMENTS);
}

/* The time just after that share of the buckets, oldest first; 0 if there is only the newest hour, which is spared. */
static int64_t horizon_at(const struct keeper *keeper, double share)
{
    struct cell newest_hour = cell_number(keeper->newest / BUCKET_SPAN * BUCKET_SPAN);

    return store_number(keeper->store, sql, "horizon", ARGUMENTS(cell_real(share), newest_hour));
}

/* Goes a tenth under the cap, so that it acts seldom. Buckets differ in size, so each round takes half a fair share. */
static void make_room(const struct keeper *keeper)
{
    int64_t target = keeper->limits.max_size / 10 * 9, size, dropped = 0;

    while ((size = bytes_in_use(keeper->store)) > target) {
        int64_t horizon = horizon_at(keeper, (double)(size - target) / (double)size / 2);

        if (horizon <= dropped || horizon > LAST_TIME)
            break;
        drop_before(keeper, horizon, horizon);
        dropped = horizon;
    }
    if (dropped && !keeper->store->failed)
        warner_say(keeper->warner, "%s: dropped the data up to %s, to stay under the --max-size of %.0f MiB",
                   keeper->store->path, clock_text(dropped).text, MEBIBYTES(keeper->limits.max_size));
}

static void cap_size(const struct keeper *keeper)
{
    int64_t sizes[2];

    store_numbers(keeper->store, sql, "size", NO_ARGUMENTS, sizes, COUNT_OF(sizes));
    if (sizes[0] > keeper->limits.max_size)
        make_room(keeper);
    if (sizes[1] > keeper->limits.max_size)
        store_run(keeper->store, sql, "shrink", NO_ARGUMENTS);
}

/* These states last, so a sensor tells of them once an hour. */
static void give_notice(const struct keeper *keeper)
{
    struct store *store = keeper->store;
    int64_t size = bytes_in_use(store), keep = keeper->limits.keep;
    int64_t horizon = keeper->newest - (keep - MIN_OF(keep / 4, LONGEST_NOTICE));

    if (size > keeper->limits.max_size / 4 * 3)
        horizon = MAX_OF(horizon, horizon_at(keeper, 0));

    struct older due = find_older(store, horizon);
    if (clock_monotonic() < store->next_warning || (!due.unpushed && size <= keeper->limits.max_size))
        return;
    store->next_warning = clock_monotonic() + HOUR;
    if (due.unpushed)
        warner_say(keeper->warner, "%s: data from %s to %s will soon expire, and was never pushed; run `namesake push`",
                   store->path, due.first.text, due.last.text);
    if (size > keeper->limits.max_size)
        warner_say(keeper->warner, "%s: the newest hour alone takes %.1f MiB, more than the --max-size of %.0f MiB",
                   store->path, MEBIBYTES(size), MEBIBYTES(keeper->limits.max_size));
}

static struct retention settle_limits(struct store *store, const struct retention *chosen,
                                      const struct retention *defaults)
{
    int64_t limits[3];

    store_run(store, sql, "choose",
              ARGUMENTS(cell_number(chosen->keep), cell_number(chosen->roll_up), cell_number(chosen->max_size)));
    store_numbers(
        store, sql, "limits",
        ARGUMENTS(cell_number(defaults->keep), cell_number(defaults->roll_up), cell_number(defaults->max_size)), limits,
        COUNT_OF(limits));
    if (limits[0] <= 0)
        store_fail_row(store, "sensor");
    return (struct retention){limits[0], limits[1], limits[2]};
}

bool store_retain(struct store *store, const struct retention *chosen, const struct retention *defaults,
                  const struct warner *warner, struct error *error)
{
    store_require_transaction(store);

    struct keeper keeper = {.store = store, .warner = warner, .limits = settle_limits(store, chosen, defaults)};
    keeper.newest = store_number(store, sql, "newest", ARGUMENTS(cell_number(clock_wall())));
    expire(&keeper);
    roll_up(&keeper);
    cap_size(&keeper);
    give_notice(&keeper);
    return store_finish(store, error);
}
