using System.Collections.Concurrent;
using System.Diagnostics;

namespace Nmr.Edge.Testing;

/// <summary>A program that a test started. It is ended when the test is, and in any case after its minutes.</summary>
public sealed class ChildProcess : IDisposable
{
    private readonly Process _process;
    private readonly ConcurrentQueue<string> _output = new(),
        _errors = new();
    private readonly Timer _limit;

    public ChildProcess(
        string program,
        IEnumerable<string> arguments,
        IReadOnlyDictionary<string, string>? environment = null,
        int minutes = 2
    )
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        foreach (var name in start.Environment.Keys.Where(name => name.StartsWith("NMR_EDGE_", StringComparison.Ordinal)).ToList())
        {
            start.Environment.Remove(name);
        }

        foreach (var (name, value) in environment ?? new Dictionary<string, string>())
        {
            start.Environment[name] = value;
        }

        _process = new Process { StartInfo = start };
        _process.OutputDataReceived += (_, line) => Keep(_output, line.Data);
        _process.ErrorDataReceived += (_, line) => Keep(_errors, line.Data);
        _process.Start();
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
        _limit = new Timer(_ => _process.Kill(), null, TimeSpan.FromMinutes(minutes), Timeout.InfiniteTimeSpan);
    }

    public IReadOnlyList<string> Lines => [.. _output];

    public string Errors => string.Join('\n', _errors);

    public int Id => _process.Id;

    public int ExitCode => _process.ExitCode;

    public TimeSpan ProcessorTime => Fresh.TotalProcessorTime;

    public long PeakBytes => Fresh.PeakWorkingSet64;

    private Process Fresh
    {
        get
        {
            _process.Refresh();
            return _process;
        }
    }

    public async Task<ChildProcess> Exited()
    {
        await _process.WaitForExitAsync();
        return this;
    }

    public Task Until(Func<ChildProcess, bool> condition) =>
        Expect.Eventually(() => condition(this), () => $"{string.Join('\n', _output)}\n{Errors}");

    /// <param name="signal">Such as INT or TERM.</param>
    public async Task Signal(string signal)
    {
        Needs.Linux();
        using var kill = new ChildProcess("/bin/sh", ["-c", $"kill -{signal} {_process.Id}"]);
        await kill.Exited();
    }

    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    public void Dispose()
    {
        _limit.Dispose();
        Kill();
        _process.Dispose();
    }

    private static void Keep(ConcurrentQueue<string> lines, string? line)
    {
        if (line is not null)
        {
            lines.Enqueue(line);
        }
    }
}
