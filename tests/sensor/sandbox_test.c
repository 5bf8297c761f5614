#include "sensor/sandbox.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support.h"

/* In a child, since there is no way back out. */
static bool holds_when_confined(bool (*check)(void))
{
    pid_t child = fork();
    int status;

    if (!child)
        _exit(sandbox_enter(&(struct error){0}) && check() ? 42 : 1);
    return waitpid(child, &status, 0) == child && WIFEXITED(status) && WEXITSTATUS(status) == 42;
}

static bool makes_no_socket(void)
{
    return socket(AF_INET, SOCK_DGRAM, 0) < 0 && errno == ENOSYS;
}

static bool runs_no_program(void)
{
    return execl("/bin/true", "true", NULL) < 0 && errno == ENOSYS;
}

static bool reaches_no_other_process(void)
{
    return kill(getppid(), 0) < 0 && errno == ENOSYS;
}

static void *try_socket(void *confined)
{
    *(bool *)confined = makes_no_socket();
    return NULL;
}

static bool starts_confined_threads(void)
{
    bool confined = false;
    pthread_t thread;

    return !pthread_create(&thread, NULL, try_socket, &confined) && !pthread_join(thread, NULL) && confined;
}

static bool reads_files(void)
{
    char byte;

    return read(open("/dev/zero", O_RDONLY), &byte, 1) == 1;
}

Test(sandbox, forbids_sockets_programs_and_signals)
{
    cr_assert(holds_when_confined(makes_no_socket));
    cr_assert(holds_when_confined(runs_no_program));
    cr_assert(holds_when_confined(reaches_no_other_process));
}

Test(sandbox, allows_threads_and_files)
{
    cr_assert(holds_when_confined(starts_confined_threads));
    cr_assert(holds_when_confined(reads_files));
}
