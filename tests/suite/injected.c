/* Makes calls to the C library fail, for injected.rs. A call fails if its variable, such as
 * FAIL_CLOSE, is set to "ERRNO:TEXT" and the path of the file that it is about holds TEXT. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Reads fail only from this offset on. */
#define BAD_SECTOR 1000000

#define NEXT(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int fails_at(const char *variable, const char *path) {
    const char *rule = getenv(variable);
    if (!rule || !strstr(path, strchr(rule, ':') + 1)) return 0;
    errno = atoi(rule);
    return 1;
}

static int fails(const char *variable, int fd) {
    char link[64], path[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    return readlink(link, path, sizeof path - 1) > 0 && fails_at(variable, path);
}

int close(int fd) {
    int has_failed = fails("FAIL_CLOSE", fd), cause = errno, status = NEXT(close)(fd);
    if (!has_failed) return status;
    errno = cause;
    return -1;
}

int fsync(int fd) {
    struct stat file;
    fstat(fd, &file);
    return fails(S_ISDIR(file.st_mode) ? "FAIL_SYNC_DIRECTORY" : "FAIL_SYNC", fd) ? -1 : 0;
}

int futimens(int fd, const struct timespec times[2]) {
    return fails("FAIL_TIMES", fd) ? -1 : NEXT(futimens)(fd, times);
}

int renameat2(int from_dir, const char *from, int to_dir, const char *to, unsigned flags) {
    if (flags && fails_at("FAIL_EXCLUSIVE_RENAME", to)) return -1;
    return NEXT(renameat2)(from_dir, from, to_dir, to, flags);
}

int linkat(int from_dir, const char *from, int to_dir, const char *to, int flags) {
    return fails_at("FAIL_LINK", to) ? -1 : NEXT(linkat)(from_dir, from, to_dir, to, flags);
}

ssize_t pread64(int fd, void *bytes, size_t count, off64_t offset) {
    if (offset + count > BAD_SECTOR && fails("FAIL_READ", fd)) {
        if (offset >= BAD_SECTOR) return -1;
        count = BAD_SECTOR - offset;
    }
    return NEXT(pread64)(fd, bytes, count, offset);
}
