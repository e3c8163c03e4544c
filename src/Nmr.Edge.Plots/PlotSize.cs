namespace Nmr.Edge.Plots;

/// <summary>The room that a plot has, in pixels. Its text keeps its size, so a small plot stays readable where a shrunk one would not.</summary>
public readonly record struct PlotSize(int Width, int Height)
{
    [ThreadStatic]
    private static PlotSize? _current;

    internal static PlotSize Current => _current ?? new PlotSize(960, 640);

    /// <summary>Too narrow for panels side by side.</summary>
    internal bool IsNarrow => Width < 800;

    /// <summary>Gives this size to the plots that the function draws.</summary>
    public string Draw(Func<string> plot)
    {
        var outer = _current;
        _current = this;
        try
        {
            return plot();
        }
        finally
        {
            _current = outer;
        }
    }
}
