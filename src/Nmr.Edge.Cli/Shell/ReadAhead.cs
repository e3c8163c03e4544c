namespace Nmr.Edge.Cli.Shell;

/// <summary>Reads the next files of a batch on other processors, because parsing a file takes far longer than analysing it.</summary>
internal static class ReadAhead
{
    /// <summary>A larger file waits for its turn, so that a small board holds only one of them.</summary>
    private const long LargestBytes = 8 << 20;

    private const int MostAtOnce = 4;

    /// <param name="enabled">False reads each file only when it is asked for.</param>
    /// <returns>Each file in order, with what gives its content or throws what reading it threw.</returns>
    public static IEnumerable<(string File, Func<T> Content)> Of<T>(IReadOnlyList<string> files, Func<string, T> read, bool enabled)
    {
        Queue<Func<T>> started = [];
        for (var next = 0; next < files.Count; next++)
        {
            while (started.Count <= Math.Min(Environment.ProcessorCount, MostAtOnce) && next + started.Count < files.Count)
            {
                var file = files[next + started.Count];
                var early = enabled && File.Exists(file) && new FileInfo(file) is { Exists: true, Length: > 0 and <= LargestBytes };
                started.Enqueue(early ? Task.Run(() => read(file)).GetAwaiter().GetResult : () => read(file));
            }

            yield return (files[next], started.Dequeue());
        }
    }
}
