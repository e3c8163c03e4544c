using System.Numerics.Tensors;
using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Numerics;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>A fitted Lorentzian-Gaussian line.</summary>
/// <param name="Width">At half height, in ppm.</param>
/// <param name="GaussianShare">Of its height: 0 for a Lorentzian and 1 for a Gaussian.</param>
public sealed record FittedLine(Quantity Ppm, Quantity Height, Quantity Width, double GaussianShare, Quantity Area)
{
    public double ValueAt(double ppm) => Height.Value * LineModel.Shape(2 * (ppm - Ppm.Value) / Width.Value, GaussianShare);
}

/// <summary>Parts the overlapping lines of one region.</summary>
internal sealed class Deconvolution
{
    /// <summary>More than this is no region of overlapping lines, and would take minutes.</summary>
    public const int MostPoints = 16384;

    private readonly LineModel _model;
    private readonly CurveSolution _solution;
    private readonly (int Start, int Length) _points;
    private readonly int _spectrumPoints;
    private readonly double _scale,
        _shapeShare,
        _first,
        _step;

    /// <param name="noise">The standard deviation of a point.</param>
    /// <param name="whiteVariance">See <see cref="Background.WhiteVariance"/>.</param>
    public Deconvolution(Spectrum spectrum, AreaRegion region, double noise, double whiteVariance)
    {
        _spectrumPoints = spectrum.Ppm.Length;
        _points = region.Range.PointsOf(spectrum.Ppm.Span).GetOffsetAndLength(_spectrumPoints);
        var data = spectrum.Real.Slice(_points.Start, _points.Length).ToArray();
        _first = spectrum.Ppm.Span[_points.Start];
        _step = (_first - spectrum.Ppm.Span[_points.Start + data.Length - 1]) / (data.Length - 1);
        _scale = Math.Abs(TensorPrimitives.MaxMagnitude<double>(data)) + 1e-300;
        TensorPrimitives.Divide(data, _scale, data);
        _model = new LineModel(data.Length, mixed: true);
        _solution = LineSearch.Run(_model, data, whiteVariance / _scale / _scale, region.Lines, thorough: true);
        DegreesOfFreedom = data.Length - _solution.Parameters.Count;
        Misfit = Math.Sqrt(_solution.Rss / DegreesOfFreedom) * _scale / Math.Max(noise, 1e-9 * _scale);
        _shapeShare = Misfit * Misfit > Significance.VarianceRatio(DegreesOfFreedom / 4.0, 3) ? ShapeShare(data) : 0;
    }

    public int DegreesOfFreedom { get; }

    /// <summary>The residuals' standard deviation over that of the noise.</summary>
    public double Misfit { get; }

    public bool IsDetermined => _solution.Covariance is not null && _model.Lines(_solution.Parameters) > 0;

    /// <summary>Each line, from the highest shift to the lowest, with each of its numbers as a function of the spectrum's points.</summary>
    public IEnumerable<(Estimate Ppm, Estimate Height, Estimate Width, double GaussianShare, Estimate Area)> Lines()
    {
        double[] parameters = [.. _solution.Parameters],
            jacobian = new double[parameters.Length * _points.Length];
        _model.Evaluate(parameters, new double[_points.Length], jacobian);
        foreach (
            var at in Enumerable
                .Range(0, _model.Lines(parameters))
                .Select(line => LineModel.BaselineParameters + 4 * line)
                .OrderBy(at => parameters[at + 1])
        )
        {
            var (area, gradient) = LineModel.Area(parameters[at], parameters[at + 2], parameters[at + 3]);
            yield return (
                Linearised(_first - _step * parameters[at + 1], at, [0, 1, 0, 0], -_step),
                Linearised(_scale * parameters[at], at, [1, 0, 0, 0], _scale),
                Linearised(2 * _step * parameters[at + 2], at, [0, 0, 1, 0], 2 * _step),
                parameters[at + 3],
                Linearised(_scale * _step * area, at, gradient, _scale * _step) with
                {
                    ShapeDoubt = _shapeShare * Math.Abs(_scale * _step * area),
                }
            );
        }

        // A least-squares parameter moves by (JᵀJ)⁻¹Jᵀ times the noise.
        Estimate Linearised(double value, int at, double[] gradient, double unit)
        {
            var weights = new double[_spectrumPoints];
            var inside = weights.AsSpan(_points.Start, _points.Length);
            for (var j = 0; j < parameters.Length; j++)
            {
                var factor = gradient.Select((slope, i) => slope * _solution.Covariance![(at + i) * parameters.Length + j]).Sum();
                TensorPrimitives.MultiplyAdd(jacobian.AsSpan(j * _points.Length, _points.Length), factor * unit / _scale, inside, inside);
            }

            return new Estimate(value, weights, PerShift: 0, Inflation: Math.Max(1, Misfit)) { IsFitted = true };
        }
    }

    /// <summary>The share by which the areas may be off, where the lines have not the model's shape.</summary>
    private double ShapeShare(double[] data)
    {
        var fitted = new double[data.Length];
        _model.Evaluate([.. _solution.Parameters], fitted, []);
        var (held, height) = (fitted.Sum() - data.Length * fitted.Min(), fitted.Max() - fitted.Min());
        var whole = _solution
            .Parameters.Skip(LineModel.BaselineParameters)
            .Chunk(_model.PerLine)
            .Sum(line => LineModel.Area(line[0], line[2], line[3]).Area);

        // What is missed beyond the noise lies within about three widths. Wings that the fit infers beyond the data may not be there.
        var missed = Math.Sqrt(_solution.Rss * (1 - 1 / (Misfit * Misfit)) * 3 * held / height);
        return held > 0 && whole > 0 ? Math.Min(1, Math.Max(1.3 * missed / held, 1.1 * (whole - data.Sum()) / whole)) : 0;
    }
}
