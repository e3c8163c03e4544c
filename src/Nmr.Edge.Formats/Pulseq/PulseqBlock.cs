namespace Nmr.Edge.Formats.Pulseq;

/// <summary>A block's place in the file and in time. Times are decimal seconds, in which a file's own numbers are exact.</summary>
internal readonly record struct PulseqBlock(int Id, PulseqRow Row, decimal Start, decimal Seconds)
{
    /// <summary>A raster such as 1 / 122.88 MHz is rounded in the file, so an event that fills its block may seem a little longer.</summary>
    private const decimal Slack = 1e-9m;

    public InputException Error(string problem) => Row.Error($"block {Id} {problem}");

    public InputException Dangling(string thing, int id) => Row.Dangling($"block {Id}", thing, id);

    /// <param name="end">From the block's start.</param>
    public void RequireRoom(string thing, int id, decimal end)
    {
        if (end > Seconds + Slack)
        {
            throw Error(
                $"lasts {(double)Seconds * 1e6:G10} µs, but its {thing} {id} ends after {(double)end * 1e6:G10} µs. Make the block longer."
            );
        }
    }
}
