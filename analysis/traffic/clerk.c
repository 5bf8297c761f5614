/*
 * The rounds form a ring. The caller fills number `handed`, the thread tallies number `done`, and those between them
 * wait. Only these two numbers and `closing` are shared, under the lock.
 */
#include "analysis/traffic/clerk.h"

#include "base/crew.h"

enum { ROUNDS = 12 };

struct clerk {
    struct task {
        struct round round;
        int64_t now;
        bool nearly_full; /* the tally, after it */
    } ring[ROUNDS];
    struct tally *tally;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t work, room;
    size_t handed, done;
    bool closing;
    bool nearly_full; /* the caller's: as it was a whole ring ago, or when the caller last asked the tally */
};

static void *run(void *argument)
{
    struct clerk *clerk = argument;

    pthread_mutex_lock(&clerk->lock);
    while (!clerk->closing) {
        if (clerk->done == clerk->handed) {
            pthread_cond_wait(&clerk->work, &clerk->lock);
            continue;
        }

        struct task *task = &clerk->ring[clerk->done % ROUNDS];
        pthread_mutex_unlock(&clerk->lock);
        round_tally(&task->round, clerk->tally);
        tally_checkpoint(clerk->tally, task->now);
        task->nearly_full = tally_is_nearly_full(clerk->tally);
        pthread_mutex_lock(&clerk->lock);
        if (clerk->handed - ++clerk->done < ROUNDS / 2)
            pthread_cond_signal(&clerk->room);
    }
    pthread_mutex_unlock(&clerk->lock);
    return NULL;
}

struct clerk *clerk_create(struct tally *tally)
{
    struct clerk *clerk = memset(memory_aligned(sizeof *clerk), 0, sizeof *clerk);

    clerk->tally = tally;
    pthread_mutex_init(&clerk->lock, NULL);
    pthread_cond_init(&clerk->work, NULL);
    pthread_cond_init(&clerk->room, NULL);
    clerk->thread = thread_start(run, clerk);
    return clerk;
}

void clerk_destroy(struct clerk *clerk)
{
    pthread_mutex_lock(&clerk->lock);
    clerk->closing = true;
    pthread_cond_signal(&clerk->work);
    pthread_mutex_unlock(&clerk->lock);
    pthread_join(clerk->thread, NULL);

    for (size_t i = 0; i < ROUNDS; i++)
        round_free(&clerk->ring[i].round);
    tally_destroy(clerk->tally);
    pthread_cond_destroy(&clerk->work);
    pthread_cond_destroy(&clerk->room);
    pthread_mutex_destroy(&clerk->lock);
    free(clerk);
}

struct round *clerk_round(struct clerk *clerk)
{
    return &clerk->ring[clerk->handed % ROUNDS].round;
}

void clerk_hand_in(struct clerk *clerk, int64_t now)
{
    clerk->ring[clerk->handed % ROUNDS].now = now;
    pthread_mutex_lock(&clerk->lock);
    /* Waking a thread is dear, so it is woken to tally several. */
    if (++clerk->handed - clerk->done >= ROUNDS / 3)
        pthread_cond_signal(&clerk->work);
    while (clerk->handed - clerk->done == ROUNDS)
        pthread_cond_wait(&clerk->room, &clerk->lock);
    pthread_mutex_unlock(&clerk->lock);
    clerk->nearly_full |= clerk->ring[clerk->handed % ROUNDS].nearly_full;
}

struct tally *clerk_wait(struct clerk *clerk)
{
    pthread_mutex_lock(&clerk->lock);
    pthread_cond_signal(&clerk->work);
    while (clerk->done < clerk->handed)
        pthread_cond_wait(&clerk->room, &clerk->lock);
    pthread_mutex_unlock(&clerk->lock);
    round_tally(clerk_round(clerk), clerk->tally);
    return clerk->tally;
}

bool clerk_is_full(struct clerk *clerk)
{
    if (!clerk->nearly_full)
        return false;

    const struct tally *tally = clerk_wait(clerk);
    clerk->nearly_full = tally_is_nearly_full(tally);
    return tally_is_full(tally);
}
