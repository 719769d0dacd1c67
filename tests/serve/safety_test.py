"""Who may reach `alphapoint serve`, and how it starts and stops.

Every server here listens on loopback. Other addresses are only refused.
"""

import base64
import socket

from tests.serve.server import PATIENCE, ServeTest, answers, closed, framed

LIST = "/alphapoint/worklist"


def login(user, password):
    return {"Authorization":
            "Basic " + base64.b64encode(f"{user}:{password}".encode()).decode()}


class SafetyTest(ServeTest):
    def test_it_refuses_to_start_unguarded_or_misconfigured(self):
        self.write("plain", "ana:secret-in-plain-text")
        self.write("bad.textproto", "hl7 { max_connections: 0 }")
        for status, words, flag in (
                (2, "needs --passwords", "--http=0.0.0.0:0"),
                (2, "needs --passwords", "--http=[::]:0"),
                (2, "allowed peers", "--mllp=0.0.0.0:0"),
                (2, "an address and a port", "--http=127.0.0.1:99999"),
                (2, "no address or network", "--peers=127.0.0.0/33"),
                (2, "HOST:PORT", "--notify=127.0.0.1"),
                (2, "needs --passwords", "--reader_is_login"),
                (2, "hl7.max_connections", "--config=bad.textproto"),
                (1, "plain: line 1", "--passwords=plain")):
            done = self.call("serve", "--directory=list", "--http=0", "--mllp=0",
                             flag, status=status, timeout=PATIENCE)
            self.assertIn(words, done.stderr)
            self.assertNotIn("secret", done.stderr)
        self.refused(2, "needs --directory", "serve")

    def test_a_second_server_shares_no_port_and_no_folder(self):
        server = self.serve()
        for flag in (f"--http={server.http_port}", f"--mllp={server.mllp_port}",
                     f"--directory={server.directory}"):
            done = self.call("serve", "--directory=other", "--http=0", "--mllp=0",
                             flag, status=1, timeout=PATIENCE)
            self.assertIn("in use", done.stderr)

    def test_passwords_are_stored_hashed_and_guard_every_route(self):
        for user, password in (("ana", "an old one"), ("ben", "pässword:2"),
                               ("ana", "a new password")):
            self.call("serve", "--passwords=users", f"--add_user={user}",
                      input=password + "\n")
        users = self.folder / "users"
        self.assertRegex(users.read_text(), r"\Aana:\$argon2id\S+\nben:\S+\n\Z")
        self.assertEqual(users.stat().st_mode & 0o777, 0o600)
        server = self.serve(f"--passwords={users}", "--reader_is_login")
        ana = login("ana", "a new password")
        for headers, status in (
                (ana, 200), (login("ben", "pässword:2"), 200), ({}, 401),
                (login("ana", "an old one"), 401), (login("ana", ""), 401),
                (login("eve", "a new password"), 401), (ana, 200)):
            self.assertEqual(server.fetch("GET", LIST, None, headers).status, status)
        for path in ("ui", "metrics", "trace"):
            response = server.fetch("GET", "/alphapoint/" + path)
            self.assertIn("Basic", response.getheader("WWW-Authenticate"))
        self.assertEqual(
            [server.fetch("POST", f"/alphapoint/readers/{name}/next", "{}",
                          headers).status
             for name, headers in (("ana", ana), ("ben", ana), ("ana", {}))],
            [200, 403, 401])

    def test_other_sites_and_other_names_are_refused(self):
        server = self.serve("--hosts=worklist.test")
        server.send(self.ris.order("A", self.then))
        for name, status in (("worklist.test:443", 200), ("localhost", 200),
                             ("rebound.test", 403)):
            self.assertEqual(server.fetch("GET", LIST, None, {"Host": name}).status,
                             status)
        for headers in ({"Origin": "http://other.test"},
                        {"Sec-Fetch-Site": "cross-site"}):
            self.assertEqual(server.fetch("POST", "/alphapoint/cases/A/cancel", "{}",
                                          headers).status, 403)
        # A page can also make a browser post a frame to the feed's port.
        with server.link() as link:
            link.sendall(b"POST / HTTP/1.1\r\n\r\n"
                         + framed(self.ris.order("A", self.then + 1, "CA")))
            self.assertTrue(closed(link))
        self.assertEqual(server.state("A"), "waiting")

    def test_only_allowed_peers_may_send(self):
        server = self.serve("--peers=127.0.0.8/29,127.0.1.1")
        for peer in ("127.0.0.1", "127.0.0.15", "127.0.0.16", "127.0.1.1"):
            with server.link(source_address=(peer, 0)) as link:
                try:
                    link.sendall(framed(self.ris.order(peer, self.then)))
                    answers(link, 1)
                except ConnectionError:
                    pass
        self.assertEqual(list(server.cases()), ["127.0.0.15", "127.0.1.1"])
        self.assertEqual(server.metric("hl7_refused_connections_total"), 2)

    def test_odd_requests_and_idle_clients_leave_it_serving_until_a_signal(self):
        server = self.serve()
        idle = [socket.create_connection(("127.0.0.1", server.http_port))
                for _ in range(100)]
        route = "/alphapoint/readers/ana/next"
        for wanted, request in (
                (302, ("GET", "/")), (404, ("GET", "/else")), (405, ("PUT", LIST)),
                (414, ("POST", "/alphapoint/" + "a" * 8000)),
                (413, ("POST", route, " " * 20_000)),
                (413, ("POST", route, iter([b" " * 20_000]))),
                (200, ("POST", route, iter([b"{", b"}"]))),
                (200, ("GET", LIST, None, {"Range": "bytes=" + "1-2," * 2000 + "1-"})),
                (400, ("GET", LIST, None, {f"X{i}": "a" * 999 for i in range(99)}))):
            self.assertEqual(server.fetch(*request).status, wanted, request[:2])
        idle[0].sendall(f"POST {route} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        self.assertIn(b"200 OK", idle[0].recv(100))
        server.process.terminate()
        self.assertEqual(server.process.wait(PATIENCE), 0)
        for link in idle:
            link.close()
