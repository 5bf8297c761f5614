#include <errno.h>
#include <malloc.h>
#include <signal.h>

#include "cli/command.h"
#include "engine/pipeline.h"

enum {
    LARGEST_KEPT = 32 << 20,  /* the most that glibc will take from the heap, and not map apart */
    LEAST_RETURNED = 1 << 20, /* a table this large is worth a system call */
    KEPT_SHARE = 6,           /* of the memory budget: about what a replay of a few million packets uses */
};

/* For a process that will soon end: its heap grows in large steps, and keeps what is freed. */
static struct fresh_heap keep_heap(uint64_t budget)
{
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_MMAP_THRESHOLD, LARGEST_KEPT);
    mallopt(M_TOP_PAD, (int)(MIN_OF(budget, PIPELINE_USUAL_MEMORY) / KEPT_SHARE));
    return memory_grow_heap();
}

/* The allocator is the whole process's, so it is tuned here alone. */
static void tune_allocator(struct invocation *call)
{
    if (call->command->heap == HEAP_KEPT)
        call->grow_heap = keep_heap;
    if (call->command->heap == HEAP_RETURNED) {
        mallopt(M_ARENA_MAX, 1);
        mallopt(M_MMAP_THRESHOLD, LEAST_RETURNED);
    }
}

/* How many of the arguments spell the command's name: all its words, or 0. */
static size_t match_name(const char *name, char *const *arguments)
{
    for (size_t words = 0; arguments[words]; words++) {
        size_t length = strcspn(name, " ");

        if (strncmp(name, arguments[words], length) != 0 || arguments[words][length])
            break;
        if (!name[length])
            return words + 1;
        name += length + 1;
    }
    return 0;
}

static bool asks_for_help(const char *word)
{
    return word && (!strcmp(word, "--help") || !strcmp(word, "-h") || !strcmp(word, "help"));
}

/* For a first word that names several commands, such as "rules", or none. */
static bool explain_family(char *const *arguments, bool help, struct error *error)
{
    size_t length = strlen(arguments[0]), found = 0;
    const char *names[2] = {"", ""};

    for (const struct command *const *command = commands; *command; command++) {
        if (strncmp((*command)->name, arguments[0], length) != 0 || (*command)->name[length] != ' ')
            continue;
        if (help) {
            fputs(found ? "\n" : "", stdout);
            command_print_help(stdout, *command);
        }
        names[found++ > 0] = (*command)->name;
    }
    if (!found)
        return error_usage(error, "\"%s\" is no command; see \"namesake --help\"", arguments[0]);
    return help || error_usage(error, "did you mean \"namesake %s\" or \"namesake %s\"?", names[0], names[1]);
}

static bool run_command(char *const *arguments, bool help, struct error *error)
{
    for (const struct command *const *command = commands; *command; command++) {
        size_t words = match_name((*command)->name, arguments);
        struct invocation call = {0};

        if (!words)
            continue;

        bool ok = help || invocation_parse(&call, *command, arguments + words, &help, error);
        if (ok && help) {
            command_print_help(stdout, *command);
        } else if (ok) {
            tune_allocator(&call);
            ok = (*command)->run(&call, error);
        }
        invocation_free(&call);
        return ok;
    }
    return explain_family(arguments, help || asks_for_help(arguments[1]), error);
}

static bool run(char *const *arguments, struct error *error)
{
    bool help = asks_for_help(arguments[0]);

    if (!arguments[help]) {
        command_print_list(help ? stdout : stderr);
        return help || error_usage(error, "%s", "");
    }
    if (!strcmp(arguments[0], "--version")) {
        puts(PACKAGE_STRING);
        return true;
    }
    return run_command(arguments + help, help, error);
}

int main(int argc, char **argv)
{
    struct error error = {0};

    /* Past a file size limit, a write should fail like one to a full disk. */
    signal(SIGXFSZ, SIG_IGN);

    bool ok = argc > 0 && run(argv + 1, &error);
    if ((fflush(stdout) || ferror(stdout)) && (ok || error.status == STATUS_TRIPPED))
        ok = error_failed(&error, "cannot write to standard output: %s", strerror(errno));
    if (!ok && *error.text)
        log_line("%s", error.text);
    return ok ? STATUS_DONE : (int)(error.status ? error.status : STATUS_FAILED);
}
