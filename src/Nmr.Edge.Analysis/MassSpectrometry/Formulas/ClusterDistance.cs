namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>How far a computed cluster is from the measured one: d = 100 D / M, where M is the distance to the worst there could be.</summary>
internal sealed class ClusterDistance
{
    private readonly double[] _measured;
    private readonly double _scale,
        _faintest;

    public ClusterDistance(IsotopeCluster cluster)
    {
        _measured = [.. cluster.Abundances];
        _scale = 100 / Math.Sqrt(_measured.Sum(share => share * share) + 1 - 2 * _measured.Min());
        _faintest = Math.Min(0.05, _measured.Where(share => share > 0).Min());
        Length = _measured.Length + (cluster.IsWhole ? 2 : 0);
    }

    /// <summary>How many peaks to compute. Past the end of a whole cluster, a peak counts for as much of it as would have been seen.</summary>
    public int Length { get; }

    /// <summary>The most by which d can change when this share of a pattern moves to other masses.</summary>
    public double Slack(double share) => 3 * _scale * share;

    /// <param name="computed">On any scale.</param>
    public double To(ReadOnlySpan<double> computed)
    {
        double sum = 0,
            squares = 0;
        foreach (var peak in computed[.._measured.Length])
        {
            sum += peak;
        }

        var inverse = 1 / sum;
        for (var i = 0; i < computed.Length; i++)
        {
            var difference = i < _measured.Length ? computed[i] * inverse - _measured[i] : Math.Max(0, computed[i] * inverse - _faintest);
            squares += difference * difference;
        }

        return _scale * Math.Sqrt(squares);
    }

    /// <summary>Whether every formula that contains these atoms is further away than a limit.</summary>
    /// <remarks>An added atom never lowers a peak's ratio to the first. So the cluster stays in a half-space, whose distance is a bound.</remarks>
    public bool IsBeyond(ReadOnlySpan<double> partial, double limit)
    {
        var allowed = limit * limit / (_scale * _scale);
        for (var i = 1; i < _measured.Length; i++)
        {
            var excess = partial[i] * _measured[0] - partial[0] * _measured[i];
            if (excess > 0 && excess * excess > allowed * (partial[0] * partial[0] + partial[i] * partial[i]))
            {
                return true;
            }
        }

        return false;
    }
}
