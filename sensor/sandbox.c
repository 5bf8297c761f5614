/*
 * A call that is not listed fails with ENOSYS and does not kill. A newer C library that tries a newer call then takes
 * the kernel for an old one and falls back, as it already does from clone3, whose flags a filter cannot read.
 */
#include "sensor/sandbox.h"

#include <errno.h>
#include <sched.h>
#include <seccomp.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/memory.h"

#if defined(__SANITIZE_ADDRESS__)
#define CHECKS_LEAKS 1
#elif defined(__has_feature)
#define CHECKS_LEAKS __has_feature(address_sanitizer)
#else
#define CHECKS_LEAKS 0
#endif

/* By name, with those of 32-bit systems: libseccomp passes over any that this architecture lacks. */
static const char *const allowed[] = {
    /* The database, the files of the site, the log. */
    "open openat close read readv pread64 write writev pwrite64 lseek _llseek fcntl fcntl64 flock",
    "stat stat64 lstat lstat64 fstat fstat64 newfstatat fstatat64 statx statfs statfs64 fstatfs fstatfs64",
    "access faccessat faccessat2 readlink readlinkat getcwd getdents getdents64",
    "fsync fdatasync ftruncate ftruncate64 fallocate fchmod unlink unlinkat",
    /* Sockets that are open. bind and setsockopt move a packet socket to an interface that has been made anew. */
    /* libtrace uses select and recvmsg. */
    "select _newselect pselect6 pselect6_time64 recvmsg recvfrom",
    "poll ppoll ppoll_time64 accept4 send sendto shutdown getsockname getsockopt setsockopt bind",
    /* Memory. */
    "brk mmap mmap2 mremap munmap mprotect madvise",
    /* Threads and signals. */
    "futex futex_time64 set_robust_list rseq sched_yield sched_getaffinity exit exit_group restart_syscall",
    "rt_sigaction rt_sigprocmask rt_sigreturn sigreturn rt_sigtimedwait rt_sigtimedwait_time64 sigaltstack",
    /* Time, randomness, and facts about itself. */
    "clock_gettime clock_gettime64 gettimeofday time nanosleep clock_nanosleep clock_nanosleep_time64 getrandom",
    "getpid gettid getuid getuid32 geteuid geteuid32 getgid getgid32 getegid getegid32 getrusage sysinfo uname",
#if CHECKS_LEAKS
    /* At exit, LeakSanitizer stops the threads from a process of its own. */
    "clone ptrace prctl wait4 waitpid getppid",
#endif
};

static const unsigned long allowed_requests[] = {SIOCGIFFLAGS, SIOCGIFHWADDR, SIOCGIFINDEX, SIOCGIFNAME};

/* These give 0, or a negative errno. */
static int allow_named(scmp_filter_ctx filter, const char *names)
{
    int status = 0;

    while (!status && *names) {
        char name[32] = "";
        size_t length = strcspn(names, " ");

        memcpy(name, names, MIN_OF(length, sizeof name - 1));
        names += length + (names[length] == ' ');

        int call = seccomp_syscall_resolve_name(name);
        status = call == __NR_SCMP_ERROR ? 0 : seccomp_rule_add(filter, SCMP_ACT_ALLOW, call, 0);
    }
    return status;
}

static int allow_if(scmp_filter_ctx filter, int call, struct scmp_arg_cmp condition)
{
    return seccomp_rule_add_array(filter, SCMP_ACT_ALLOW, call, 1, &condition);
}

static int allow_all(scmp_filter_ctx filter)
{
    uint32_t machine = seccomp_arch_native();
    unsigned flags_at = machine == SCMP_ARCH_S390 || machine == SCMP_ARCH_S390X;
    int status = allow_if(filter, SCMP_SYS(clone), SCMP_CMP(flags_at, SCMP_CMP_MASKED_EQ, CLONE_THREAD, CLONE_THREAD));

    if (!status)
        status = allow_if(filter, SCMP_SYS(tgkill), SCMP_CMP(0, SCMP_CMP_EQ, (scmp_datum_t)getpid(), 0));
    /* It may read its limits, which the sanitizers do for each new thread. */
    if (!status)
        status = allow_if(filter, SCMP_SYS(prlimit64), SCMP_CMP(2, SCMP_CMP_EQ, 0, 0));
    for (size_t i = 0; !status && i < COUNT_OF(allowed_requests); i++)
        status = allow_if(filter, SCMP_SYS(ioctl), SCMP_CMP(1, SCMP_CMP_EQ, allowed_requests[i], 0));
    for (size_t i = 0; !status && i < COUNT_OF(allowed); i++)
        status = allow_named(filter, allowed[i]);
    return status;
}

bool sandbox_enter(struct error *error)
{
    scmp_filter_ctx filter = memory_check(seccomp_init(SCMP_ACT_ERRNO(ENOSYS)));
    int status = seccomp_attr_set(filter, SCMP_FLTATR_CTL_TSYNC, 1);

    if (!status)
        status = allow_all(filter);
    if (!status)
        status = seccomp_load(filter);
    seccomp_release(filter);
    return !status || error_failed(error, "cannot confine the sensor with seccomp: %s", strerror(-status));
}
