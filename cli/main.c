#include <errno.h>
#include <fcntl.h>
#include <locale.h>
#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/error.h"
#include "tasks.h"

/* glibc sets 64 MiB of address space aside for each thread, which would use up a "ulimit -v". */
static void spare_address_space(void)
{
#ifdef M_ARENA_MAX
    struct rlimit limit;

    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        mallopt(M_ARENA_MAX, 1);
#endif
}

/* After "2>&-", the next file to be opened would get that number, and with it the warnings. What
 * takes the place is opened the wrong way round, so that using it still fails. */
static void hold_standard_descriptors(void)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++) {
        if (fcntl(fd, F_GETFD) < 0)
            open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY);
    }
}

int main(int argc, char **argv)
{
    g_autoptr(GError) error = NULL;

    hold_standard_descriptors();
    setlocale(LC_ALL, "");
    spare_address_space();
    /* Standard output may be an image. */
    g_log_writer_default_set_use_stderr(TRUE);
    /* A failed write is to be reported and cleaned up after. */
    signal(SIGXFSZ, SIG_IGN);

    const ExitStatus status = cli_run_task(argv + (argc > 0));
    if (fflush(stdout) == 0 && !ferror(stdout))
        return (int)status;
    pit_set_errno_error(&error, errno, "standard output", "write");
    return (int)cli_fail(error);
}
