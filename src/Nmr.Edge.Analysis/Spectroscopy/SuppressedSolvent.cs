using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Nmr.Edge.Numerics;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>
/// What is left of a suppressed solvent: a line of any shape, with a phase of its own, and often far taller than the sample's.
/// </summary>
/// <remarks>
/// Whatever its shape, its wings are a series in 1/x. That is fitted beside it, and taken out before the phase is looked for.
/// </remarks>
internal sealed class SuppressedSolvent
{
    private const int Terms = 3;
    private const double LeastHertz = 15,
        MostPpm = 0.35;

    /// <summary>In degrees. A line that the others' phase leaves this far from upright has a phase of its own.</summary>
    private const double Stray = 12;

    /// <summary>The same for the wings of a line that towers over the rest, where a few degrees outweigh the sample.</summary>
    private const double StrayWings = 3;

    private readonly RawSpectrum _raw;
    private readonly Complex _dispersion;
    private readonly int _centre,
        _radius;

    private SuppressedSolvent(RawSpectrum raw, int centre, int radius)
    {
        (_raw, _centre, _radius) = (raw, centre, radius);
        var wings = FitWings();
        _dispersion = wings[0];
        Complex[] rest = [.. raw.Values];
        for (var k = 0; k < rest.Length; k++)
        {
            var falloff = Math.Abs(k - centre) >= radius ? Falloff(k) : 0;
            rest[k] -= falloff * (wings[0] + falloff * (wings[1] + falloff * wings[2]));
        }

        for (var k = 1; k < 2 * radius; k++)
        {
            rest[centre - radius + k] = rest[centre - radius] + (rest[centre + radius] - rest[centre - radius]) * k / (2.0 * radius);
        }

        Without = raw with { Values = rest };
    }

    /// <summary>The spectrum less the wings, and with a straight line in place of the <see cref="Core"/>.</summary>
    public RawSpectrum Without { get; }

    /// <summary>
    /// The share of the line's own area that is in doubt: all where it is known to be suppressed, and else its lost wings.
    /// </summary>
    public double ShareInDoubt => _raw.Conditions.SuppressesSolvent() ? 1 : 0.15;

    public Range Core => (_centre - _radius + 1)..(_centre + _radius);

    /// <summary>
    /// Whether the pulse program, or the line's plainly different phase, says that it was suppressed. Else it only may have been.
    /// </summary>
    public bool IsPlain { get; private set; }

    /// <summary>Null unless a strong line stands where a solvent is suppressed, and there are others.</summary>
    public static SuppressedSolvent? Find(RawSpectrum raw, SpectrumOptions options)
    {
        var (values, isNamed) = (raw.Values, raw.Conditions.SuppressesSolvent());
        if (!raw.Conditions.IsProton() || !(isNamed || raw.HasImaginary))
        {
            return null;
        }

        var (carrier, top, tallest) = (raw.Ppm[values.Length / 2], values.Length / 2, 0.0);
        for (var k = 0; k < values.Length; k++)
        {
            var square = values[k].Real * values[k].Real + values[k].Imaginary * values[k].Imaginary;
            var isPlace = Math.Abs(raw.Ppm[k] - carrier) < 0.1 || (raw.Referencing != Referencing.Unknown && raw.Ppm[k] is > 4.6 and < 4.9);
            (top, tallest) = (isPlace && Size(k) > Size(top) ? k : top, square > tallest ? square : tallest);
        }

        if (!(Size(top) > 0.01 * Math.Sqrt(tallest)))
        {
            return null;
        }

        var most = (int)(MostPpm * (values.Length - 1) / (raw.Ppm[0] - raw.Ppm[^1]));
        var radius = (int)Math.Max(8, LeastHertz * raw.PointsPerHertz);
        if (Math.Abs(top - values.Length / 2) + 5.1 * Math.Max(most, radius) > 0.47 * values.Length)
        {
            return null;
        }

        while (radius < most && Math.Max(Size(top - radius), Size(top + radius)) > 0.1 * Size(top))
        {
            radius++;
        }

        // The flank of a line elsewhere, or mere noise, does not fall away on both sides.
        if (Math.Max(Size(top - radius), Size(top + radius)) > 0.4 * Size(top))
        {
            return null;
        }

        // A low line has wings that matter only if it is broad.
        if (Size(top) < 0.1 * Math.Sqrt(tallest) && !IsBroad(values, top, (int)Math.Ceiling(4 * raw.PointsPerHertz)))
        {
            return null;
        }

        var solvent = new SuppressedSolvent(raw, top, radius);
        var others = LineSurvey.Of(solvent.Without).Groups.Where(group => !solvent.Covers(group.Point)).ToList();
        solvent.IsPlain = others.Count > 0 && (isNamed || solvent.Disagrees(others, options));
        return others.Count > 0 ? solvent : null;

        double Size(int point) => values[point].Magnitude;
    }

    /// <summary>Whether a point is so near that what stands there is likely to be the solvent's too.</summary>
    public bool Covers(int point) => Math.Abs(point - _centre) <= 1.5 * _radius;

    /// <summary>Whether its area, as its wings show it, is enough of a level spectrum's to move the phase.</summary>
    public bool Outweighs(double[] real) => Math.PI * _radius * _dispersion.Magnitude > 0.15 * Sums.Total(real);

    /// <summary>The same line, in another transform of the same FID.</summary>
    public SuppressedSolvent In(RawSpectrum raw) => new(raw, _centre, _radius);

    /// <summary>What the fit may have left of the wings.</summary>
    public IEnumerable<Regressor> Remains(Bins bins) =>
        Enumerable
            .Range(1, 2)
            .Select(power => new Regressor([
                .. Enumerable.Range(0, bins.Count).Select(bin => Math.Pow(Falloff((bin + 0.5) * bins.Size - 0.5), power)),
            ]));

    /// <summary>The line itself at a phase, and zero outside the core.</summary>
    public (double[] Real, double[] Imaginary) Line(Phase phase)
    {
        var line = new Complex[_raw.Values.Length];
        for (var k = Core.Start.Value; k < Core.End.Value; k++)
        {
            line[k] = _raw.Values[k] - Without.Values[k];
        }

        return phase.Apply(line);
    }

    /// <summary>Whether the points near a top mostly point its way, as those of noise or of a sharp line do not.</summary>
    private static bool IsBroad(Complex[] values, int top, int reach) =>
        values[(top - reach)..(top + reach + 1)].Aggregate(Complex.Add).Magnitude > 0.45 * (2 * reach + 1) * values[top].Magnitude;

    private bool Disagrees(List<LineGroup> others, SpectrumOptions options)
    {
        // A lower line cannot mislead the first search, so it is left to the closer test that follows.
        var height = _raw.Values[_centre].Magnitude / Without.Values.Max(value => value.Magnitude);
        if (!(height > 1))
        {
            return false;
        }

        var points = _raw.Values.Length;
        var guess = PhaseSearch.Find(others, Without, options.FirstOrderDegrees)[0];
        var own = LineSurvey.Of(_raw).Groups.FirstOrDefault(group => Math.Abs(group.Point - _centre) < _radius);
        var lever = Math.Abs(others.Sum(group => group.Weight * (group.Point - _centre)) / others.Sum(group => group.Weight)) / points;
        var (least, most) = (others.Min(group => group.Point), others.Max(group => group.Point));

        // Lines on both sides of it leave the first order no say, and the more the others scatter, the less they prove.
        var upright = PhaseSearch.Uprightness(others, guess.Phase, points);
        var leeway =
            double.RadiansToDegrees(2 * Math.Acos(Math.Min(1, upright)))
            + (least < _centre && most > _centre ? 0 : 2 * guess.FirstDoubt * lever);
        var turn = guess.Phase.At(Phase.Position(_centre, points));
        var wings = double.RadiansToDegrees(Math.Asin((_dispersion * turn).Real / _dispersion.Magnitude));
        return own is not null
            && upright > 0.9
            && (
                Math.Abs(double.RadiansToDegrees((own.Direction * turn).Phase)) > Stray + leeway
                || (height > 3 && Math.Abs(wings) > StrayWings + leeway)
            );
    }

    /// <summary>
    /// 1/x, from 1 at the edge of the core, and straight within it. Without a digital filter it wraps round the spectrum.
    /// </summary>
    private double Falloff(double point)
    {
        var (x, perPoint) = (point - _centre, Math.PI / _raw.Values.Length);
        return Math.Abs(x) < _radius ? x / _radius
            : _raw.IsAliased ? Math.Tan(_radius * perPoint) / Math.Tan(x * perPoint)
            : _radius / x;
    }

    /// <summary>The sample's own lines on the flanks are outliers, and are weighted down.</summary>
    private Complex[] FitWings()
    {
        var stride = Math.Max(1, _radius / 64);
        int[] points = [.. Enumerable.Range(_radius / stride + 1, 4 * _radius / stride).SelectMany(i => new[] { -i * stride, i * stride })];
        var design = Matrix<Complex>.Build.Dense(points.Length, Terms + 1, (row, term) =>
            term < Terms ? Math.Pow(Falloff(_centre + points[row]), term + 1) : 1
        );
        var data = MathNet.Numerics.LinearAlgebra.Vector<Complex>.Build.Dense(points.Length, row => _raw.Values[_centre + points[row]]);
        var fit = design.QR().Solve(data);
        for (var round = 0; round < 4; round++)
        {
            double[] misses = [.. (data - design * fit).Select(miss => miss.Magnitude)];
            var usual = 2 * misses.Order().ElementAt(misses.Length / 2) + 1e-300;
            var weights = Array.ConvertAll(misses, miss => 1 / double.Hypot(1, miss / usual));
            var weighted = design.MapIndexed((row, _, value) => weights[row] * value);
            fit = weighted.QR().Solve(data.MapIndexed((row, value) => weights[row] * value));
        }

        return fit.ToArray();
    }
}
