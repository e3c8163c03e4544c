using System.Diagnostics;
using System.Text;
using System.Text.Json;
using Nmr.Edge.Testing;

namespace Nmr.Edge.Benchmarks;

/// <summary>A published program from its start to its exit, with reading and printing, and what its <c>--timing</c> says.</summary>
internal static class WholeProcess
{
    private const int Runs = 5;

    public static async Task<int> RunAsync(string program)
    {
        using var files = new Scratch();
        for (var seed = 0; seed < 31; seed++)
        {
            files.Write($"seeds/{seed}.txt", NtnmrExport(seed));
        }

        var times = Synthetic.Echoes(500, 1.2e-3);
        var clean = Synthetic.Curve(times, Synthetic.Peanut);
        double[][] columns = [times, .. Enumerable.Range(0, 4000).Select(seed => Synthetic.Noisy(clean, 0.003, seed))];
        var curves = files.Write(
            "curves.csv",
            $"time (s),{string.Join(',', Enumerable.Range(1, 4000).Select(i => $"seed {i}"))}\n"
                + string.Concat(
                    times.Select(
                        (_, row) => string.Join(',', columns.Select(column => FormattableString.Invariant($"{column[row]:G6}"))) + "\n"
                    )
                )
        );

        await TimeAsync("--version", program, ["--version"], lines: 1);
        await TimeAsync(
            "fit, 31 files of 40,000 rows",
            program,
            ["fit", files["seeds"], "--echo-time", "1.2ms", "--echo-points", "80", "--components", "2", "--json"],
            lines: 31
        );
        await TimeAsync("fit --curves, 4,000 decays", program, ["fit", curves, "--curves", "--components", "2", "--json"], lines: 4000);
        await TimeAsync("the same, choosing the count", program, ["fit", curves, "--curves", "--json"], lines: 4000);

        using var timed = await new ChildProcess(program, ["fit", curves, "--curves", "--components", "2", "--json", "--timing"]).Exited();
        double[] elapsed = [.. timed.Lines.Select(line => JsonElement.Parse(line).GetProperty("elapsed_us").GetDouble())];
        Console.WriteLine(
            $"--timing: the first decay {elapsed[0]:F1} µs, the median of the first 50 {elapsed[..50].Order().ElementAt(25):F1} µs, of the last 50 {elapsed[^50..].Order().ElementAt(25):F1} µs"
        );
        return 0;
    }

    /// <summary>500 echoes of 80 raw points each.</summary>
    private static string NtnmrExport(int seed)
    {
        var (text, random) = (new StringBuilder("Real\tImag\tusec\r\n"), new Random(seed));
        for (var row = 0; row < 40_000; row++)
        {
            var size = 30_000 * Synthetic.Peanut((row / 80 + 1) * 1.2e-3);
            text.Append(
                FormattableString.Invariant(
                    $"{Math.Round(0.5 * size + 200 * random.Normal()):F3}\t{Math.Round(0.86 * size + 200 * random.Normal()):F3}\t{2.0 * row:F3}\r\n"
                )
            );
        }

        return text.ToString();
    }

    private static async Task TimeAsync(string name, string program, string[] arguments, int lines)
    {
        List<double> seconds = [];
        while (seconds.Count < Runs)
        {
            var start = Stopwatch.GetTimestamp();
            using var run = await new ChildProcess(program, arguments).Exited();
            seconds.Add(
                run.ExitCode == 0 && run.Lines.Count == lines
                    ? Stopwatch.GetElapsedTime(start).TotalSeconds
                    : throw new InvalidOperationException(run.Errors)
            );
        }

        Console.WriteLine($"{name,-32} {seconds.Order().ElementAt(Runs / 2):F3} s");
    }
}
