namespace Nmr.Edge.Cli.Shell;

/// <summary>A one-line bar that appears only once a batch has proved long, and steps aside for other output.</summary>
/// <param name="terminal">Where to draw. Null draws nothing, as when standard error is a file.</param>
internal sealed class ProgressBar(TextWriter? terminal, TimeProvider time) : IDisposable
{
    private const int Width = 30;
    private static readonly TimeSpan Delay = TimeSpan.FromSeconds(0.5),
        Refresh = TimeSpan.FromSeconds(0.1);

    private readonly long _start = time.GetTimestamp();
    private TimeSpan _nextDraw = Delay;
    private int _drawn;

    public static ProgressBar OnTerminal() => new(Console.IsErrorRedirected ? null : Console.Error, TimeProvider.System);

    /// <param name="share">How much of the batch is done, from 0 to 1.</param>
    public void Show(double share)
    {
        var elapsed = time.GetElapsedTime(_start);
        if (terminal is null || elapsed < _nextDraw || share <= 0)
        {
            return;
        }

        var filled = (int)(share * Width);
        var line =
            $"[{new string('#', filled)}{new string('-', Width - filled)}] {100 * share,3:F0} %, {elapsed.TotalSeconds * (1 - share) / share:F0} s left";
        terminal.Write($"\r{line.PadRight(_drawn)}");
        (_drawn, _nextDraw) = (Math.Max(_drawn, line.Length), elapsed + Refresh);
    }

    /// <summary>Call before writing anything else to the terminal.</summary>
    public void Erase()
    {
        if (_drawn > 0)
        {
            terminal?.Write($"\r{new string(' ', _drawn)}\r");
            _drawn = 0;
        }
    }

    public void Dispose() => Erase();
}
