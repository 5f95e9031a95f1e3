using System.Runtime.CompilerServices;

namespace StreamVerify.Scores;

/// <summary>The sums behind the continuous scores. A struct, because every cell holds one.</summary>
internal record struct Moments
{
    public const int MostAtOnce = 4096;

    public long N;
    public Int128 Forecast;
    public Int128 Observed;
    public Int128 AbsoluteError;
    public Int128 ForecastSquare;
    public Int128 ObservedSquare;
    public Int128 SquareError;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(long forecast, long observed, int sign)
    {
        var error = forecast - observed;
        checked
        {
            N += sign;
            Forecast += unchecked(forecast * sign);
            Observed += unchecked(observed * sign);
            AbsoluteError += unchecked(((error ^ (error >> 63)) - (error >> 63)) * sign);
            ForecastSquare += Math.BigMul(unchecked(forecast * sign), forecast);
            ObservedSquare += Math.BigMul(unchecked(observed * sign), observed);
            SquareError += Math.BigMul(unchecked(error * sign), error);
        }
    }

    /// <summary>The moments of at most <see cref="MostAtOnce"/> pairs within range, which no sum here can overflow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Moments Of(ReadOnlySpan<long> forecasts, ReadOnlySpan<long> observations)
    {
        long forecast = 0, observed = 0, absolute = 0;
        Int128 forecastSquare = 0, observedSquare = 0, squareError = 0;
        for (var i = 0; i < forecasts.Length; i++)
        {
            var (f, o) = (forecasts[i], observations[i]);
            var error = f - o;
            forecast += f;
            observed += o;
            absolute += (error ^ (error >> 63)) - (error >> 63);
            forecastSquare += Math.BigMul(f, f);
            observedSquare += Math.BigMul(o, o);
            squareError += Math.BigMul(error, error);
        }

        return new()
        {
            N = forecasts.Length,
            Forecast = forecast,
            Observed = observed,
            AbsoluteError = absolute,
            ForecastSquare = forecastSquare,
            ObservedSquare = observedSquare,
            SquareError = squareError,
        };
    }

    public void Merge(in Moments other)
    {
        checked
        {
            N += other.N;
            Forecast += other.Forecast;
            Observed += other.Observed;
            AbsoluteError += other.AbsoluteError;
            ForecastSquare += other.ForecastSquare;
            ObservedSquare += other.ObservedSquare;
            SquareError += other.SquareError;
        }
    }

    public readonly Moments Negated() => new()
    {
        N = -N,
        Forecast = -Forecast,
        Observed = -Observed,
        AbsoluteError = -AbsoluteError,
        ForecastSquare = -ForecastSquare,
        ObservedSquare = -ObservedSquare,
        SquareError = -SquareError,
    };

    public readonly void Write(BinaryWriter writer)
    {
        foreach (var sum in (ReadOnlySpan<Int128>)[N, Forecast, Observed, AbsoluteError, ForecastSquare, ObservedSquare, SquareError])
        {
            writer.WriteVarint(sum);
        }
    }

    public static Moments Read(BinaryReader reader) => new()
    {
        N = reader.ReadLong(),
        Forecast = reader.ReadVarint(),
        Observed = reader.ReadVarint(),
        AbsoluteError = reader.ReadVarint(),
        ForecastSquare = reader.ReadVarint(),
        ObservedSquare = reader.ReadVarint(),
        SquareError = reader.ReadVarint(),
    };
}
