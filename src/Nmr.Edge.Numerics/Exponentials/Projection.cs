namespace Nmr.Edge.Numerics.Exponentials;

/// <summary>The fit at fixed rates with the best amplitudes for them (variable projection), and its derivatives in the log rates.</summary>
/// <remarks>
/// Write φ for a linear column (Level + Swing e for a term, 1 for the constant) and D = −Swing k t e for a term's
/// derivative in ln k. Normal equations only steer: the residuals are always computed point by point, so the minimum
/// does not inherit their squared condition number.
/// </remarks>
internal struct Projection
{
    private const int Width = ExponentialModel.MaxTerms + 1;

    public Parameters At;

    /// <summary>Infinite where the rates are too close to give amplitudes.</summary>
    public double Rss;

    private int _linearCount;
    private FourByFour _phiPhiFactor;
    private FourByFour _dPhi;
    private FourByFour _dD;
    private Four _dResidual;

    /// <summary>The residuals against each term's second derivative in ln k.</summary>
    private Four _curvature;

    /// <summary>The downhill slope of half the residual sum along one log rate.</summary>
    public readonly double Descent(int term) => At.Linear[term] * _dResidual[term];

    /// <summary>Moves <see cref="At"/> to the best amplitudes for its rates.</summary>
    public void Evaluate(SampledCurve curve, in ExponentialModel model)
    {
        var terms = At.Terms;
        _linearCount = model.LinearCount(terms);
        Four rates = default;
        for (var j = 0; j < terms; j++)
        {
            rates[j] = Math.Exp(At.LogRates[j]);
            curve.FillDecay(j, rates[j]);
        }

        FourByFour squareWeightedPhi = default;
        FillProducts(curve, model, rates, ref squareWeightedPhi);
        if (!Cholesky.TryFactor(_phiPhiFactor, _linearCount))
        {
            Rss = double.PositiveInfinity;
            return;
        }

        // A correction that removes nearly all of the sum leaves mostly rounding error, so it is repeated from where it ended.
        for (var pass = 0; pass < 3; pass++)
        {
            var before = CorrectAmplitudes(curve, model, rates, squareWeightedPhi);
            if (Rss > 1e-6 * before)
            {
                break;
            }
        }
    }

    /// <summary>The Hessian of half the residual sum in the log rates, with the amplitudes following their optimum.</summary>
    /// <param name="exact">False leaves out the residuals' part, which gives the Gauss-Newton matrix of the covariance.</param>
    /// <param name="following">Row j is how far each linear parameter falls as log rate j rises.</param>
    public readonly void Hessian(bool exact, Span<double> hessian, Span<double> following)
    {
        int terms = At.Terms,
            linear = _linearCount;
        Four cross = default;
        for (var i = 0; i < terms; i++)
        {
            for (var l = 0; l < linear; l++)
            {
                cross[l] = following[i * linear + l] = At.Linear[i] * _dPhi[i * Width + l] - (exact && l == i ? _dResidual[i] : 0);
            }

            SolveLinear(following.Slice(i * linear, linear));
            for (var j = 0; j <= i; j++)
            {
                var entry = At.Linear[i] * (At.Linear[j] * _dD[i * Width + j] - (exact && i == j ? _curvature[i] : 0));
                for (var l = 0; l < linear; l++)
                {
                    entry -= cross[l] * following[j * linear + l];
                }

                hessian[i * terms + j] = hessian[j * terms + i] = entry;
            }
        }
    }

    /// <summary>Multiplies by the inverse of the linear parameters' normal matrix.</summary>
    public readonly void SolveLinear(Span<double> vector) => Cholesky.Solve(_phiPhiFactor, vector);

    private void FillProducts(SampledCurve curve, in ExponentialModel model, in Four rates, ref FourByFour squareWeightedPhi)
    {
        int terms = At.Terms,
            linear = _linearCount;
        var (level, swing, hasConstant) = model;
        Span<Moments> alone = [default, default, default];
        for (var i = 0; i < terms; i++)
        {
            alone[i] = level != 0 || hasConstant ? curve.Product(i, null) : default;
            for (var j = 0; j <= i; j++)
            {
                var pair = curve.Product(i, j);
                _phiPhiFactor[i * linear + j] =
                    level * (level * curve.Count + swing * (alone[i].Zeroth + alone[j].Zeroth)) + swing * swing * pair.Zeroth;
                _dD[i * Width + j] = swing * swing * rates[i] * rates[j] * pair.Second;
                _dPhi[i * Width + j] = -swing * rates[i] * (level * alone[i].First + swing * pair.First);
                _dPhi[j * Width + i] = -swing * rates[j] * (level * alone[j].First + swing * pair.First);
                squareWeightedPhi[i * Width + j] = level * alone[i].Second + swing * pair.Second;
                squareWeightedPhi[j * Width + i] = level * alone[j].Second + swing * pair.Second;
            }

            if (hasConstant)
            {
                _phiPhiFactor[terms * linear + i] = level * curve.Count + swing * alone[i].Zeroth;
                _phiPhiFactor[terms * linear + terms] = curve.Count;
                _dPhi[i * Width + terms] = -swing * rates[i] * alone[i].First;
                squareWeightedPhi[i * Width + terms] = alone[i].Second;
            }
        }
    }

    /// <returns>The residual sum before the correction.</returns>
    private double CorrectAmplitudes(SampledCurve curve, in ExponentialModel model, in Four rates, in FourByFour squareWeightedPhi)
    {
        int terms = At.Terms,
            linear = _linearCount;
        var (sum, squares) = CurveSums.Residuals(curve, model, At);
        Span<Moments> against = [default, default, default];
        Four slope = default;
        slope[terms] = sum;
        for (var j = 0; j < terms; j++)
        {
            against[j] = CurveSums.Of(curve, curve.Scratch, curve.Decay(j));
            slope[j] = model.Level * sum + model.Swing * against[j].Zeroth;
        }

        var change = slope;
        SolveLinear(change[..linear]);
        Rss = squares;
        for (var l = 0; l < linear; l++)
        {
            At.Linear[l] += change[l];
            Rss -= change[l] * slope[l];
        }

        Rss = Math.Max(Rss, 0);
        for (var j = 0; j < terms; j++)
        {
            var first = -model.Swing * rates[j] * against[j].First;
            var second = against[j].Second;
            for (var l = 0; l < linear; l++)
            {
                first -= change[l] * _dPhi[j * Width + l];
                second -= change[l] * squareWeightedPhi[j * Width + l];
            }

            _dResidual[j] = first;
            _curvature[j] = first + model.Swing * rates[j] * rates[j] * second;
        }

        return squares;
    }
}
