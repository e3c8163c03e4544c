namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>Uniform cubic B-splines across a spectrum, from position -0.5 to 0.5.</summary>
internal sealed class BaselineSpline(int intervals)
{
    public int Count => intervals + 3;

    /// <summary>The four splines that are not zero at a position.</summary>
    /// <returns>The number of the first.</returns>
    public int At(double position, Span<double> four)
    {
        var place = (position + 0.5) * intervals;
        var first = Math.Clamp((int)place, 0, intervals - 1);
        var (t, s) = (place - first, 1 - (place - first));
        four[0] = s * s * s / 6;
        four[1] = (3 * t * t * (t - 2) + 4) / 6;
        four[2] = (3 * s * s * (s - 2) + 4) / 6;
        four[3] = t * t * t / 6;
        return first;
    }

    public Regressor[] Terms(Bins bins)
    {
        double[][] columns = [.. Enumerable.Range(0, Count).Select(_ => new double[bins.Count])];
        Span<double> four = stackalloc double[4];
        for (var bin = 0; bin < bins.Count; bin++)
        {
            var first = At(bins.Position(bin), four);
            for (var i = 0; i < 4; i++)
            {
                columns[first + i][bin] = four[i];
            }
        }

        return Array.ConvertAll(columns, column => new Regressor(column));
    }
}
