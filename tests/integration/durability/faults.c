// Preloaded into the server, this makes its disk fail.
//
// Nothing fails until the file $FAULT_SWITCH exists. From then on, writes and syncs are counted, and
// number $FAULT_AT fails. $FAULT_KIND says what follows: "once", nothing; "syncs", every later sync
// fails; "dead", everything fails; "full", every write fails for lack of space; "hang", nothing fails,
// but it waits. The file $FAULT_MARK is made at the first fault. Removing the switch mends the disk.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static atomic_long operations;

static int is_kind(const char *kind) { return strcmp(getenv("FAULT_KIND"), kind) == 0; }

static int fails(int is_sync) {
    if (access(getenv("FAULT_SWITCH"), F_OK) != 0) return 0;
    long past = ++operations - atol(getenv("FAULT_AT"));
    if (past < 0 || (past > 0 && is_kind("once"))) return 0;
    if (is_kind(is_sync ? "full" : "syncs")) return 0;

    close(open(getenv("FAULT_MARK"), O_CREAT | O_WRONLY, 0600));
    if (is_kind("hang")) {
        while (access(getenv("FAULT_SWITCH"), F_OK) == 0) usleep(1000);
        return 0;
    }
    errno = is_kind("full") ? ENOSPC : EIO;
    return 1;
}

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

int fsync(int file) { return fails(1) ? -1 : REAL(fsync)(file); }

int fdatasync(int file) { return fails(1) ? -1 : REAL(fdatasync)(file); }

ssize_t pwrite(int file, const void *bytes, size_t count, off_t offset) {
    return fails(0) ? -1 : REAL(pwrite)(file, bytes, count, offset);
}

ssize_t pwrite64(int file, const void *bytes, size_t count, off64_t offset) {
    return fails(0) ? -1 : REAL(pwrite64)(file, bytes, count, offset);
}
