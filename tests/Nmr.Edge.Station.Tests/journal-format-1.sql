-- A journal as format 1 stores it. It must open in every release, so this file never changes.
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE results (seq INTEGER PRIMARY KEY AUTOINCREMENT, time TEXT NOT NULL, method TEXT NOT NULL,
    sample TEXT NOT NULL, verdict TEXT NOT NULL, json TEXT NOT NULL) STRICT;
INSERT INTO results VALUES(1,'2026-12-21T12:43:53.653Z','relaxation','halving.csv','pass','{"schema":1,"id":"01a298a1-3db5-7b41-bd14-4140923e14ca","instrument":"bench","seq":1,"time":"2026-12-21T12:43:53.653Z","method":"relaxation","sample":"halving.csv","simulated":false,"verdict":"pass","class":null,"flags":[],"values":{"t2":{"value":0.01442695040888963,"u":2.384576052479144E-18,"u95":6.620644508877598E-18,"unit":"s"},"amplitude":{"value":128.00000000000006,"u":2.179823911849235E-14,"u95":6.052161430246917E-14,"unit":"a.u."}},"notes":[],"provenance":{"software":"nmr-edge 0.1.0\u002Bce31fefefef982208486db7823f0f722c8f30508","method_sha256":"ad5e7c77b7f9ecb5cfe2885454f78aae37515a44b5df388a34c617a4ceeeb9f2","calibrations":{},"acquisition":null,"file_sha256":"e8d3816e843529182f5c7c5317e1e606a72ef2440b12bee4778297aaea91da83"}}');
CREATE TABLE signals (seq INTEGER PRIMARY KEY, kind TEXT NOT NULL, unit TEXT NOT NULL,
    times BLOB NOT NULL, real BLOB NOT NULL, imaginary BLOB NOT NULL) STRICT;
INSERT INTO signals VALUES(1,'echoes','a.u.',X'7b14ae47e17a843f7b14ae47e17a943fb81e85eb51b89e3f7b14ae47e17aa43f9a9999999999a93fb81e85eb51b8ae3f',X'000000000000504000000000000040400000000000003040000000000000204000000000000010400000000000000040',X'');
CREATE TABLE outbox (seq INTEGER PRIMARY KEY) STRICT;
INSERT INTO outbox VALUES(1);
CREATE TABLE documents (sha256 TEXT PRIMARY KEY, text TEXT NOT NULL) STRICT;
INSERT INTO documents VALUES('ad5e7c77b7f9ecb5cfe2885454f78aae37515a44b5df388a34c617a4ceeeb9f2',replace('# One time constant and its amplitude, uncalibrated, for any decay.\nformat = 1\nname = "relaxation"\n\n[acquire]\nsequence = "cpmg"\necho_time = "1.2ms"\nechoes = 500\n\n[[analyse]]\nstep = "fit"\ncomponents = 1\n','\n',char(10)));
CREATE TABLE inbox_files (name TEXT NOT NULL, sha256 TEXT NOT NULL, size INTEGER NOT NULL, modified INTEGER NOT NULL,
    seq INTEGER NOT NULL, PRIMARY KEY (name, sha256)) STRICT;
INSERT INTO inbox_files VALUES('halving.csv','e8d3816e843529182f5c7c5317e1e606a72ef2440b12bee4778297aaea91da83',50,639334538324233762,1);
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('results',1);
COMMIT;
PRAGMA user_version = 1;
