/* Stands in for an installed command: hands its streams to fork_server.py, and ends as the fork ends.
   Where the server declines or is not there, it becomes the installed command. */

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

static int is_taken_over(int server)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX, .sun_path = SERVER_SOCKET};
    int streams[] = {0, 1, 2};
    char byte = 0;
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof streams)] = {0};
    struct iovec data = {&byte, 1};
    struct msghdr message = {
        .msg_iov = &data, .msg_iovlen = 1, .msg_control = control, .msg_controllen = sizeof control};
    struct cmsghdr *header = CMSG_FIRSTHDR(&message);
    header->cmsg_level = SOL_SOCKET;
    header->cmsg_type = SCM_RIGHTS;
    header->cmsg_len = CMSG_LEN(sizeof streams);
    memcpy(CMSG_DATA(header), streams, sizeof streams);
    return connect(server, (struct sockaddr *)&address, sizeof address) == 0 &&
           sendmsg(server, &message, MSG_NOSIGNAL) == 1 && read(server, &byte, 1) == 1;
}

int main(int count, char **arguments)
{
    (void)count;
    /* Any number but 3 means that a standard stream is closed, or that another descriptor is open. */
    int server = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (server != 3 || !is_taken_over(server)) {
        char installed[4096];
        const char *slash = strrchr(arguments[0], '/');
        snprintf(installed, sizeof installed, "%s/%s", INSTALLED_FOLDER, slash ? slash + 1 : arguments[0]);
        execv(installed, arguments);
        perror(installed);
        return 127;
    }
    for (int stream = 0; stream < 3; stream++)
        close(stream);
    int status;
    if (recv(server, &status, sizeof status, MSG_WAITALL) != sizeof status)
        return 126;
    if (WIFSIGNALED(status)) {
        raise(WTERMSIG(status));
        return 128 + WTERMSIG(status);
    }
    return WEXITSTATUS(status);
}
