using System.Diagnostics;
using Microsoft.Data.Sqlite;
using Nmr.Edge.Station.History;
using Nmr.Edge.Station.Storage;
using Nmr.Edge.Testing;

namespace Nmr.Edge.Benchmarks.Scale;

/// <summary>Times the running service's answers, and watches an export's memory, with a million results in the journal. It needs 4 GB of disk.</summary>
internal static class LargeJournal
{
    private const int Results = 1_000_000,
        Measured = 200,
        Tries = 9;

    /// <summary>The last three find nothing, or only the oldest results, and so read the whole index.</summary>
    private static readonly string[] Requests =
    [
        "results",
        "results?to_seq=500000",
        "results?verdict=fail&method=oilseed",
        "results?sample=peanut",
        "trend",
        "trend.svg",
        "trend.svg?points=1000",
        "results?to=2026-01-01",
        "trend.svg?method=t1",
        "results?sample=no-such-sample",
    ];

    private static string Program => Path.Join(AppContext.BaseDirectory, "nmr-edge");

    /// <param name="keptFolder">Where to keep the journal for the next run. Null makes a temporary one.</param>
    public static async Task<int> RunAsync(string? keptFolder)
    {
        using var scratch = new Scratch();
        var folder = keptFolder ?? scratch["data"];
        if (!Directory.Exists(folder))
        {
            await BuildAsync(folder);
        }

        var slowest = await TimeRequestsAsync(folder);
        foreach (var (format, count) in new[] { ("jsonl", Results / 10), ("jsonl", Results), ("csv", Results / 10), ("csv", Results) })
        {
            await ExportAsync(folder, format, count);
        }

        return slowest < 200 ? 0 : 1;
    }

    /// <summary>The simulator measures a few, and they are copied with new numbers and names, five seconds apart.</summary>
    private static async Task BuildAsync(string folder)
    {
        using (
            var seed = new ChildProcess(
                Program,
                ["--data", folder, "--mqtt-listen", "off", "--http", "off", "--sim-speed", "max", "--samples", $"{Measured}"]
            )
        )
        {
            await seed.Exited();
        }

        using (var connection = new SqliteConnection($"Data Source={Path.Join(folder, "journal.db")};Pooling=false"))
        {
            connection.Open();
            using var copy = connection.CreateCommand();
            copy.CommandText = $"""
                PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;
                CREATE TEMP TABLE seeds AS SELECT * FROM results; CREATE INDEX temp.by_seq ON seeds (seq);
                DELETE FROM results; DELETE FROM outbox;
                WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < {Results})
                INSERT INTO results
                SELECT n, at, method, name, verdict, json_set(json, '$.seq', n, '$.time', at, '$.sample', name) FROM (
                    SELECT n, strftime('%Y-%m-%dT%H:%M:%fZ', unixepoch('2026-01-01') + 5 * n, 'unixepoch') AS at,
                        rtrim(sample, '0123456789') || n AS name, method, verdict, json
                    FROM numbers CROSS JOIN seeds ON seeds.seq = (n - 1) % {Measured} + 1);
                """;
            copy.ExecuteNonQuery();
        }

        using var journal = new Journal(folder);
        var clock = Stopwatch.StartNew();
        ResultArchive.Prepare(journal);
        Console.WriteLine($"Indexing {journal.LastSeq} results, which the service does once, took {clock.Elapsed.TotalSeconds:F1} s.");
    }

    private static async Task<double> TimeRequestsAsync(string folder)
    {
        var port = Mosquitto.FreePort();
        using var service = new ChildProcess(Program, ["--data", folder, "--mqtt-listen", "off", "--http", $"127.0.0.1:{port}"]);
        await service.Until(process => process.Lines.Count > 0);
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = new Uri($"http://127.0.0.1:{port}/api/"),
        };
        Console.WriteLine($"{"GET /api/",-40} {"first ms",9} {"median ms",10} {"processor ms",13} {"bytes",8}");
        var slowest = 0.0;
        foreach (var request in Requests)
        {
            var (times, bytes, used) = (new double[Tries], 0, TimeSpan.Zero);
            for (var i = 0; i < Tries; i++)
            {
                var clock = Stopwatch.StartNew();
                bytes = (await client.GetByteArrayAsync(request)).Length;
                (times[i], used) = (clock.Elapsed.TotalMilliseconds, i == 0 ? service.ProcessorTime : used);
            }

            var median = times.Order().ElementAt(Tries / 2);
            slowest = Math.Max(slowest, median);
            var processor = (service.ProcessorTime - used).TotalMilliseconds / (Tries - 1);
            Console.WriteLine($"{request,-40} {times[0],9:F0} {median,10:F1} {processor,13:F0} {bytes,8}");
        }

        foreach (var count in new[] { Results / 10, Results })
        {
            await using var download = await client.GetStreamAsync($"export?format=jsonl&to_seq={count}");
            Console.WriteLine(
                $"Download of {await CountLinesAsync(download, () => { })} lines: the service's peak is {service.PeakBytes / 1e6:F0} MB."
            );
        }

        return slowest;
    }

    private static async Task ExportAsync(string folder, string format, int count)
    {
        var (clock, peak) = (Stopwatch.StartNew(), 0L);
        using var export = Process.Start(
            new ProcessStartInfo(Program, ["export", "--data", folder, "--format", format, "--to-seq", $"{count}"])
            {
                RedirectStandardOutput = true,
            }
        )!;
        var lines = await CountLinesAsync(export.StandardOutput.BaseStream, () =>
        {
            export.Refresh();
            peak = export.HasExited ? peak : Math.Max(peak, export.PeakWorkingSet64);
        });
        Console.WriteLine(
            $"export --format {format}: {lines} lines in {clock.Elapsed.TotalSeconds:F1} s, with a peak of {peak / 1e6:F0} MB."
        );
    }

    private static async Task<long> CountLinesAsync(Stream stream, Action nowAndThen)
    {
        var (buffer, lines) = (new byte[1 << 16], 0L);
        for (int read, reads = 0; (read = await stream.ReadAsync(buffer)) > 0; reads++)
        {
            lines += buffer.AsSpan(0, read).Count((byte)'\n');
            if (reads % 100 == 0)
            {
                nowAndThen();
            }
        }

        return lines;
    }
}
