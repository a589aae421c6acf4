/* Finds the files and subfolders that are the same in two folders, so that the walk can pass over them.
 * It reports no error. What it cannot prove equal is left to sources/folders.py, which reads it again. */
#include "../module.h"

#ifndef _WIN32
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { CHUNK = 1 << 16 };
enum { LARGEST_FILE = 1 << 22 }; /* Ctrl-C is noticed only between files. */
enum { ENTRY_COST = 1 << 12 };   /* Looking at an entry uses as much of the budget as this many bytes. */

typedef struct {
    int old, new;
} Descriptors;

typedef struct {
    long long budget;
    char old[CHUNK], new[CHUNK];
} Scan;

static void close_both(Descriptors both) {
    if (both.old >= 0) close(both.old);
    if (both.new >= 0) close(both.new);
}

/* O_NONBLOCK keeps a fifo that has just taken the entry's place from stopping the scan. */
static Descriptors open_both(Descriptors folders, const char *name, int flags) {
    flags |= O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK;
    return (Descriptors){openat(folders.old, name, flags), openat(folders.new, name, flags)};
}

/* Both must end at their stated size. A file under /proc does not, nor one that is being written. */
static bool same_bytes(Scan *scan, Descriptors folders, const char *name, off_t size) {
    Descriptors files = open_both(folders, name, 0);
    bool same = files.old >= 0 && files.new >= 0;
    for (off_t left = size; same && left >= 0; left -= CHUNK) {
        ssize_t due = left < CHUNK ? (ssize_t)left : CHUNK;
        same = read(files.old, scan->old, CHUNK) == due && read(files.new, scan->new, CHUNK) == due &&
               !memcmp(scan->old, scan->new, (size_t)due);
    }
    close_both(files);
    scan->budget -= size;
    return same;
}

/* A folder's names as a set, or NULL. Only a lack of memory or Ctrl-C sets an exception. */
static PyObject *names_in(DIR *folder) {
    PyObject *names = folder ? PySet_New(NULL) : NULL;
    while (names) {
        errno = 0;
        struct dirent *entry = readdir(folder);
        if (!entry && !errno) break;
        if (entry && (!strcmp(entry->d_name, ".") || !strcmp(entry->d_name, ".."))) continue;
        PyObject *name = entry ? PyUnicode_DecodeFSDefault(entry->d_name) : NULL;
        if (!name || PySet_Add(names, name) || PyErr_CheckSignals()) Py_CLEAR(names);
        Py_XDECREF(name);
    }
    return names;
}

static PyObject *compare_names(Scan *scan, Descriptors folders, PyObject *names, int depth, Py_ssize_t *equal);

static PyObject *compare_folders(Scan *scan, Descriptors parents, const char *name, int depth) {
    Descriptors folders = open_both(parents, name, O_DIRECTORY);
    DIR *old = folders.old < 0 ? NULL : fdopendir(folders.old), *new = folders.new < 0 ? NULL : fdopendir(folders.new);
    PyObject *old_names = names_in(old), *new_names = old_names ? names_in(new) : NULL;
    PyObject *shared = new_names ? PyNumber_And(old_names, new_names) : NULL;
    Py_ssize_t equal = 0;
    PyObject *found = shared ? compare_names(scan, folders, shared, depth, &equal) : NULL;
    if (found && equal == PySet_Size(old_names) && equal == PySet_Size(new_names)) {
        Py_DECREF(found);
        found = Py_NewRef(Py_True);
    }
    Py_XDECREF(shared);
    Py_XDECREF(old_names);
    Py_XDECREF(new_names);
    if (old) closedir(old);
    if (new) closedir(new);
    close_both((Descriptors){old ? -1 : folders.old, new ? -1 : folders.new});
    return found || PyErr_Occurred() ? found : Py_NewRef(Py_False);
}

static PyObject *compare_entries(Scan *scan, Descriptors folders, const char *name, int depth) {
    struct stat old, new;
    bool same = false, enters = false;
    Py_BEGIN_ALLOW_THREADS
    if (!fstatat(folders.old, name, &old, AT_SYMLINK_NOFOLLOW) && !fstatat(folders.new, name, &new, AT_SYMLINK_NOFOLLOW) &&
        !(old.st_ino && old.st_ino == new.st_ino && old.st_dev == new.st_dev)) { /* The walk reads no hard links. */
        enters = depth > 0 && S_ISDIR(old.st_mode) && S_ISDIR(new.st_mode);
        same = S_ISREG(old.st_mode) && S_ISREG(new.st_mode) && !((old.st_mode ^ new.st_mode) & S_IXUSR) &&
               old.st_size == new.st_size && old.st_size <= LARGEST_FILE && same_bytes(scan, folders, name, old.st_size);
    }
    Py_END_ALLOW_THREADS
    scan->budget -= ENTRY_COST;
    return enters ? compare_folders(scan, folders, name, depth - 1) : PyBool_FromLong(same);
}

/* What is found for each name, until the budget runs out. `*equal` counts those that are the same. */
static PyObject *compare_names(Scan *scan, Descriptors folders, PyObject *names, int depth, Py_ssize_t *equal) {
    PyObject *rest = PyObject_GetIter(names), *findings = rest ? PyDict_New() : NULL, *name;
    while (findings && scan->budget > 0 && (name = PyIter_Next(rest))) {
        PyObject *encoded = PyUnicode_EncodeFSDefault(name);
        PyObject *found = encoded ? compare_entries(scan, folders, PyBytes_AsString(encoded), depth) : NULL;
        *equal += found == Py_True;
        if (!found || PyDict_SetItem(findings, name, found) || PyErr_CheckSignals()) Py_CLEAR(findings);
        Py_XDECREF(found);
        Py_XDECREF(encoded);
        Py_DECREF(name);
    }
    Py_XDECREF(rest);
    if (PyErr_Occurred()) Py_CLEAR(findings);
    return findings;
}

static PyObject *equal_entries(PyObject *Py_UNUSED(module), PyObject *args) {
    const char *old, *new;
    PyObject *names;
    int depth;
    long long budget;
    if (!PyArg_ParseTuple(args, "yyOiL", &old, &new, &names, &depth, &budget)) return NULL;
    Scan *scan = PyMem_Malloc(sizeof *scan);
    if (!scan) return PyErr_NoMemory();
    scan->budget = budget;
    const int flags = O_RDONLY | O_CLOEXEC | O_DIRECTORY;
    Descriptors folders = {open(old, flags), open(new, flags)}; /* If that fails, so does each fstatat. */
    Py_ssize_t equal = 0;
    PyObject *findings = compare_names(scan, folders, names, depth, &equal);
    close_both(folders);
    PyMem_Free(scan);
    return findings;
}
#endif

PyMethodDef folder_methods[] = {
#ifndef _WIN32
    {"equal_entries", equal_entries, METH_VARARGS, "(old_folder, new_folder, names, depth, budget) -> findings"},
#endif
    {NULL, NULL, 0, NULL},
};
