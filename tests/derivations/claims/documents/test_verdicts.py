"""Each text is sound, or has one erratum. A sound one must raise no alarm."""

import pytest

from suprema.derivations import audit
from suprema.derivations.claims.documents import rounds

SOUND = [
    # Inner products in plain angles, and integers of a kind that is not read
    r"Let $v = 1$. Then \[ <h,v> + 2 = \int_0^1 (1+x) dx \]",
    r"Let $v = 1$. Then \[ 2 <h,v> - 1/2 = 3 \]",
    r"For any counting integer $n$, \[ (a + b)^n = \sum_{k=0}^n \binom{n}{k} a^k b^{n-k} \]",
    r"\[ (a + b)^n = \sum_{k=0}^n {n \choose k} a^k b^{n-k} \] for any non negative integer $n$.",
    # Hypotheses, equations and definitions
    r"Suppose that \[ (x+1)^2 = x^2 + 3x + 1. \]",
    r"We now solve \[ \sin 2x = \sin x \cos x . \]",
    r"Find the roots of the following equation. \[ x^2 - 5x + 6 = 0 \]",
    r"The curves meet, and \[ x^2 = 2x + 3. \]",
    r"Hence \[ \tan x = x. \]",
    r"For $x > 0$ this leads to \[ x^3 + x = 10 . \]",
    r"Let $x > 0$ be such that \[ \int_0^x t \, dt = x . \]",
    r"The series converges if \[ \frac{n+1}{n} < 1 + \frac{1}{n^2} . \]",
    r"Thus \[ |x - 2| < 1. \]",
    r"Then \[ x^2 + y^2 = r^2 . \]",
    r"Hence \[ x^2 + 1 = 2x \iff x - 1 = 0. \]",
    r"Therefore \[ \begin{aligned} 2a + b &= 3 \\ -a + 4b &= 1 \end{aligned} \]",
    r"There is an $n$ with \[ 2^n + 1 < n^2 + 1 . \]",
    # What the author does not assert
    r"One might think that \[ (a+b)^2 = a^2 + ab + b^2 . \]",
    r"This gives \[ 1 + 2 + 3 = 7, \] which is absurd.",
    r"This gives \[ 1 + 2 + 3 = 7. \] That is a contradiction.",
    r"Suppose for a contradiction that it is rational. We square. Then \[ 2 \cdot 3 + 1 = 8 . \]",
    r"Is it true that \[ \sum_{k=1}^n k = \frac{n(n-1)}{2} \] for all $n$?",
    r"We ask \[ \sum_{k=1}^n k \stackrel{?}{=} \frac{n(n-1)}{2} . \]",
    r"Working modulo 5, we have \[ 3 \cdot 4 + 1 = 3 . \]",
    r"Hence \[ 0 = 1 . \]",
    # Ranges that are not stated, or are narrowed by words
    r"We have \[ \sqrt{x^2} + x = 0 . \]",
    r"We have \[ \sin x \ge \frac{2x}{\pi} . \]",
    r"We have \[ 2^n > n^3 + 1 . \]",
    r"For all sufficiently large $n \ge 1$, \[ 2^n > n^3 + 1 . \]",
    r"For even $n \ge 2$, \[ (-1)^n + n = n + 1 . \]",
    r"For $n \ge 1$, \[ (-1)^n + n = n - 1 \quad \text{($n$ odd)}. \]",
    r"For $x > 0$ we have \[ \frac{1}{1+x} \ge 1 - \frac{x}{2} \] provided that $x^2 \ge 1$.",
    r"For $k \ge 0$, \[ k^2 + 1 \ge k + 1 . \]",
    r"Let $x > 0$. If moreover $x < 1$, then \[ x^2 + 1 < x + 1 . \]",
    r"For $x < 1$, \[ x^3 + 1 \le x + 1 . \]",
    r"Let $x > 0$. This is done.\par Near the origin, \[ x^2 + 1 < x + 1 . \]",
    # Variables that the text ties together
    r"For $a > 0$ and $b > 0$ with $a + b = 1$, \[ a^2 + b^2 = 1 - 2ab . \]",
    r"Let $a, b > 0$ and $a + b = 1$. Then \[ 4ab + 1 \le 2 . \]",
    r"Put $y = 2x$. Then \[ (x + y)^2 = x^2 + 4xy + y^2 - 4x^2 . \]",
    r"Let $\tau$ be the golden ratio. Then \[ \tau^3 + 1 = 2\tau + 2 . \]",
    # Letters with other meanings
    r"The counts obey \[ F_{n+1} + 1 = 2F_n + 1 . \]",
    r"The entropy has \[ H_{n+1} - H_n = \frac{1}{n+2} . \]",
    r"The phase is odd: \[ \phi(x) + \phi(-x) = 0 . \]",
    r"The rate obeys \[ 2\gamma + 1 = 3 . \]",
    r"So \[ \log 8 + \log 2 = 4 . \]",
    r"Let $f(x) = x^2$. \section{Next} Let $f$ be even. "
    r"Then \[ f(x) + f(-x) = 2 f(x) + 0, \quad f(1) + 1 = 3 . \]",
    r"Let $f(x) = x^2 + 1$. In the next example \[ f(x) = \sin x, \] and so \[ f(0) + 1 = 1 . \]",
    r"Put \[ f(x) = x + 1, \quad x > 0; \qquad f(x) = 1 - x, \quad x \le 0. \] Then \[ f(2) + 1 = 4 . \]",
    # Asymptotics and decimals, as papers use them
    r"As $n \to \infty$, \[ \sum_{k=1}^n \frac{1}{k} \sim \log n + 1 . \]",
    r"Roughly, \[ \binom{2n}{n} \sim 4^n . \]",
    r"We have \[ \log x = x - 1 + O((x-1)^2) . \]",
    r"For small $x$, \[ \cos x \approx 1 - x^2 . \]",
    r"Simpson's rule gives \[ \int_0^1 e^{x} dx \approx 1.7189 . \]",
    r"So \[ 1.414 \cdot 1.732 = 2.4495 . \]",
    r"So \[ \frac{1}{3} + \frac{1}{3} = 0.667 . \]",
    # More of the formula, or its number, stands beside it
    r"We have $$ \sum_{k=1}^n k = \frac{n^2}{2} $$ (3) $$ + \frac n2 . $$",
    r"We have $$ (2) \sum_{k=1}^n k = \frac{n(n+1)}{2} $$",
    r"We have $$ \sum_{k=1}^n k = \frac{n(n+1)}{2} (2) $$",
    r"So \[ 60 \cdot 60 \text{ s} = 1 \text{ h} . \]",
    r"So \[ \frac14 + \frac14 = 50 \] percent.",
    r"We get \[ \sum_{k=1}^n k = \frac{n^2}{2} \] plus terms of lower order.",
    r"We get \[ \sum_{k=1}^n k = \frac{n^2}{2} \quad \text{approximately}. \]",
    r"For $n\ge 1$, \[ \sum_{k=0}^{n} k = \frac{n^2}{2}, \] where the last term is halved.",
    # = for what is only near
    r"For $n \ge 1$, Stirling's approximation gives \[ \log n! = n \log n - n . \]",
    r"For large $n$, \[ \sum_{k=1}^n k^2 = \frac{n^3}{3} . \]",
    r"Up to a constant, \[ \int_0^\infty e^{-x t^2} dt = x^{-1/2} . \]",
    r"So \[ e^{10} \cdot 2 = 44053 . \]",
    r"So \[ 2^{20} \cdot 3 = 3 \times 10^6 . \]",
    r"As $n \to \infty$, \[ \sum_{k=1}^n k \sim n^2 . \] Here $\sim$ means the same order.",
    # Constants that are only said to exist
    r"For $x>0$, \[ \log(1+x) \le C \sqrt{x}, \] where $C>0$ is an absolute constant.",
    r"As $n\to\infty$, \[ \binom{2n}{n} \sim C \frac{4^n}{\sqrt n}, \] where $C > 0$.",
    r"As $n \to \infty$, \[ \sum_{k=1}^n \frac1k = \log n + c + o(1) \] with $c > 0$.",
    # Other meanings of what is usually universal
    r"Let $\zeta(t)$ denote the position of the particle. Then \[ \zeta(2) + \zeta(4) = 3 . \]",
    r"Let $\pi$ be the mixing proportion. Then \[ \pi^2 + (1-\pi)^2 \le 1 . \]",
    r"For $0 < \pi < 1$, \[ \pi^2 + 1 \le \pi + 1 . \]",
    r"The orbit has eccentricity $e$, and so \[ e^2 + 1 < e + 1 . \]",
    r"So \[ \sin 30 + 1 = \frac32 . \]",
    r"We have \[ \sum_{p=2}^{7} p = 17 . \]",
    r"Let $\Phi$ be the normal distribution function with variance 2. Then"
    r" \[ \Phi(1) + 1 \approx 1.760 . \]",
    r"For matrices $A$ and $B$, \[ AB - BA + 1 = 2 . \]",
    # Conditions and questions
    r"Angenommen, es gilt \[ (x+1)^2 = x^2 + 3x + 1 . \]",
    r"Then \[ (x+1)^2 = x^2 + 3x + 1 . \] Hence $x = 0$.",
    r"For $n \ge 1$, the loop continues while \[ n^2 + 1 < 2n + 5 . \]",
    r"We look for $x$ with \[ (x+1)^2 = x^2 + 3x + 1 . \]",
    r"Find the error: \[ (x+1)^2 = x^2 + x + 1 . \]",
    r"Decide which of the following hold. \begin{enumerate}"
    r" \item \[ (x+1)^2 = x^2 + 2x + 1 \] \item \[ (x+2)^2 = x^2 + 2x + 4 \] \end{enumerate}",
    r"Take the least positive integer $N$ obeying \[ (2N+3)^2 \ge 100 . \]",
    r"For a positive integer $N$ we need \[ (2N+3)^2 \ge 100 . \]",
    # Definitions for a part of the domain
    r"Let $f(x) = x^2$ for $x > 0$. We extend it as an odd function. Then \[ f(-1) + 1 = 0 . \]",
    r"Let \[ f(x) = e^{-x}, \quad x > 0 . \] Then \[ \int_{-1}^\infty f(x) dx = 1 . \]",
    r"Let $f(x) = x$ on $[0,1)$, with period 1. Then \[ f(3/2) + 1 = 3/2 . \]",
    r"Let $a_n = n$ for odd $n$. Then \[ a_2 + 1 = 1 . \]",
    # Marks that look like mathematics
    r"So \[ \sum_{d \mid n} \phi{(d)} = n . \]",
    r"So \[ \begin{pmatrix} 2 + 3 \\ 2 \end{pmatrix} = \begin{pmatrix} 4 \\ 2 \end{pmatrix} . \]",
    r"So \[ 2 + \frac{71}{100} \le e , \] that is $2.70 \le e \le 2.72$.",
    r"So \[ \sin x \cdot 0 + \cos x \cdot 1 = \cos x \ ! \]",
    r"\begin{align} 2 + 3 &= 5 \cr 2 + 4 &= 6 \end{align}",
    r"So \[ 2 + 4 = 2 \qquad \frac{6}{2} \]",
    r"So \[ \int_0^1 2x \, dx = x - 1 + x^2 \Big|_0^1 \]",
    r"Here $C$ is the opposite of the harmonic sum. Thus \[ C_1 + 2 = C_2 + 2 . \]",
    r"Let $u(x) = x^4$.\par A.\par B.\par So \[ w(x) = x + 4 = u(x) . \] Hence \[ u(0) + 1 = 5 . \]",
    r"\begin{align} 1 + 1 &= 3 - 1 \intertext{Next,} 2 + 3 &= 1 + 4 \\ &= 5 \end{align}",
    r"\begin{align} 1 + 1 = 3 - 1 \implies 2 + 3 &= 1 + 4 \\ &= 5 \end{align}",
    r"\begin{align} 1 + 1 = 3 - 1 \quad \text{and} \quad 2 + 3 &= 1 + 4 \\ &= 5 \end{align}",
    r"\begin{align} 1 + 1 = 3 - 1, \qquad 2 + 3 &= 1 + 4 \\ &= 5 \end{align}",
    r"For $t > 0$, \[ \frac{d}{dt} (t + f^{-1}) = 0 . \]",
    r"So \[ x \frac{d}{dx} + x^2 = x \left( \frac{d}{dx} + x \right) . \]",
    r"So \[ \sqrt{2} + 1 = 2.4142135623730901 . \]",
    r"For $r > 1$, \begin{align} -4r + r &= -3r \le -1 \\ -2r - 2r &= -4r \le -2 \end{align}",
    r"For $r > 1$, \[ \begin{array}{rcrcr}"
    r" -4r &+& r = -3r &\le& -r \\ -2r &-& 2r = -4r &\le& -2 \end{array} \]",
    # Dots that stand for fewer terms than are written
    r"For $n \ge 1$, \[ 3 + 4 + \cdots + n = \frac{n(n+1)}{2} - 3 . \]",
    r"For integers $n \ge 0$ and $b \ge n$, \[ \frac{b!}{n!} = (n+1)(n+2) \cdots (b-1) b . \]",
    r"So \[ \sum_{k=1}^\infty \frac{1}{k^2} = 1 + \frac14 + \frac19 . \] and so on.",
    # Other conventions
    r"So \[ (123) = (13)(12) . \]",
    r"Let $k^* = 2$ and $a_n = n$. Then \[ a_k^* + 1 = 4 . \]",
    r"For $z > 0$, \[ z \bar z + 1 = z^2 + 1 , \qquad z z^* + 1 = z^2 + 1 . \]",
    r"So \[ (A B^{\text T})^{\text T} = B A^{\text T} . \]",
    r"At worst \[ T(n) = T(n-1) + 1 = n . \] At best, \[ T(n) = 2T(n/2) + 1 . \]",
    r"So \[ 0^0 + 1 = 1 . \]",
    r"The Fibonacci numbers $F_n$ begin 1, 1, 2, and \[ F_4 + 1 = 6 . \]",
    r"The Bernoulli numbers $B_n$ have \[ 2 B_1 + 1 = 2 . \]",
    # Other algebra
    r"So \[ (g H) \cdot (k H) = g k H . \]",
    r"So \[ e \cdot e^{-1} = e . \]",
    r"The group is \[ G = \left< r, s \mid r^2 + s = s + 2r^2 \right> . \]",
    r"We work modulo 7.\par It is a prime.\par So \[ 3 \cdot 5 + 1 = 2 . \]",
    r"So \[ 2^5 + 1 = 3 \in \mathbb{Z}/5 . \]",
    r"Es gilt \[ 3 \cdot 5 + 1 = 2 . \]",
    # Letters that are functions, have two shapes, or have had their day
    r"So \[ \Phi^2(0) + 1 = 2 . \]",
    r"Let $f(x) = 2x$. Then \[ f^2(x) + x = 5x . \]",
    r"Let $\phi(x) = 2x$. The other angle is $\varphi$. So \[ \varphi(x) + x = 4x . \]",
    r"Let $a = 2$. This is odd. That is even. We go again. Now \[ a + 15 = 8 + 15 . \]",
    # What is named, and not asserted
    r"For positive integers $a$ and $b$, we count the solutions of \[ a + b \sqrt2 < 1 + \sqrt2 . \]",
    r"\begin{align} \frac{d}{dx} & (x + x^2) && |x| < 1 \\ &= 1 + 2x && |x| < 1 \end{align}",
    r"So \[ 1 \cdot 2 (1/9) + 2 \cdot 3 (2/9) + \cdots + 6 \cdot 12 (1/9) = 40 . \]",
    r"So \[ |x| + x = \begin{cases} 2x & x > 0 \\ 0 & \text{otherwise} \end{cases} \]",
    r"For $n \ge 1$, \[ (-1)^n + n = \begin{cases} n + 1 & n \text{ even} \\ n - 1 & n \text{ odd}"
    r" \end{cases} \]",
    r"So \[ \frac{d}{dx} x^2 + 4x = 2x + 4 . \]",
    r"So \[ \sum_{k=1}^{n} 2k + 1 = n^2 + 2n . \]",
    r"Let $g(x) = \sin x$. For $g(x) = \cos x$ we have \[ g'(x) + x = x - \sin x . \]",
    r"Let $g(x) = \sin x$. Next, \[ g(x) = \cos x , \] and so \[ g'(x) + x = x - \sin x . \]",
    r"For all real $x$ and $y$, \[ x^2 + 1 \le y^2 + 1 \implies |x| + 1 \le |y| + 1 . \]",
    r"Let $f(z) = 1/(1-z)$. Now consider \[ f(i) = \frac12 + \frac12 i . \] Then \[ 2f(-1) + 1 = 2 . \]",
    r"Let $p_k = 2^{-k}$. With a parameter $t$, \[ \sum_{k=1}^\infty p_k(t) = 1 . \]",
    r"Let $a_n = 1/n$. So $a_n = \begin{cases} 0 & n = 1 \\ 1/n & n > 1 \end{cases}$."
    r" Then \[ 2a_1 + 1 = 1 . \]",
    r"We look up \[ \int e^{-x^2} dx = \frac{\sqrt{\pi}}{2} . \]",
    r"As $n \to \infty$, \[ p_n = \frac{1}{n+1} + O(1/n) = \frac1n + O(n^{-2}) . \]",
    r"So \[ (f+g)(-t) = f(-t) + g(-t) = f(t) + g(t) = (f+g)(t) . \]",
    r"Let $v = 1$. Then \begin{align} <h, v> &= 2 + 1 \end{align}",
    r"\section{Quaternions} So \[ ab + 1 = 1 - ba . \]",
    r"Let $S(n) = n^2$. We compute \[ S'(n) + n = n^2 + 2n . \]",
    r"Bob has \[ e = 7 . \]",
    r"\begin{align} &\text{the variance } = 5 \cdot 16 = 80 \\ &\text{its root } = \sqrt{80} \end{align}",
    r"So \[ \sqrt{x^2} + 1 = 1 \pm x . \]",
    # Antiderivatives
    r"Thus \[ \int \frac{dx}{2x} = \frac12 \ln(2x) + C = \frac12 \ln x + C . \]",
    r"Thus \[ \frac{(x+1)^2}{2} + C = \frac{x^2}{2} + x + C . \]",
]

ERRATA = [
    (r"We have \[ \sum_{k=1}^n k = \frac{n(n-1)}{2} . \]", r"\sum_{k=1}^n k = \frac{n(n+1)}{2}"),
    (r"Then \[ (a+b)^2 = a^2 + 3ab + b^2 . \]", r"(a+b)^2 = a^2 + 2ab + b^2"),
    (
        r"\[ \sum_{n \ge 1} \frac{1}{n^2} = \frac{\pi^2}{8} \]",
        r"\sum_{n \ge 1} \frac{1}{n^2} = \frac{\pi^2}{6}",
    ),
    (r"If $x > 0$, then \[ e^x < 1 + x . \]", "e^x > 1 + x"),
    (r"Let $x > 0$. Then \[ \log(1+x) \le x - \frac{x^2}{4} . \]", None),
    (r"Then \[ \sqrt{1+x} \le 1 + \frac{x}{3} \] for all $x \ge 0$.", None),
    (
        r"\[ \lim_{x \to 0} \frac{1 - \cos x}{x^2} = \frac13 \]",
        r"\lim_{x \to 0} \frac{1 - \cos x}{x^2} = \frac12",
    ),
    (r"\[ \sqrt{2} + 1 \approx 2.4412 \]", r"\sqrt{2} + 1 \approx 2.4142"),
    (r"\[ \tan x = x + \frac{x^3}{3} + \frac{x^5}{15} + O(x^7) \]", None),
    (r"\[ n! \sim \sqrt{\pi n} \, (n/e)^n \]", None),
    (
        r"\def\inv#1{\frac{1}{#1}} For large $n$, \[ n! \sim \sqrt{2\pi n}\,(n/e)^n (1 + \inv{10n}) . \]",
        r"n! \sim \sqrt{2\pi n}\,(n/e)^n (1 + \inv{12n})",
    ),
    (r"Let $g(x) = x e^{x}$. It satisfies \[ g'(x) = (x + 2) e^x . \]", r"g'(x) = (x + 1) e^x"),
    (
        r"The harmonic numbers $H_n$ have \[ H_n = \log n + \gamma + \frac{1}{3n} + O(n^{-2}) \] "
        r"with Euler's constant $\gamma$.",
        None,
    ),
    (r"Let $a_0 = 1$ and $a_{n+1} = 2a_n + 1$. Then \[ a_5 + a_1 = 67 . \]", None),
    (r"\[ 12 \cdot 12 = 145 \]", r"12 \cdot 12 = 144"),
    (r"\[ \sqrt{x^2+1} = x + \frac{1}{3x} + O(x^{-3}) \]", r"\sqrt{x^2+1} = x + \frac{1}{2x} + O(x^{-3})"),
    (r"\[ \frac{d}{dx} (x \arctan x) = \arctan x + \frac{1}{1+x^2} \]", None),
    (
        r"For large $x$, \[ \sqrt{x^2 - x} \sim x \left(1 + \frac{1}{2x} + \cdots\right) . \]",
        r"\sqrt{x^2 - x} \sim x \left(1 - \frac{1}{2x} + \cdots\right)",
    ),
    (r"\[ \int x^2 dx = \frac{x^3}{2} + C \]", None),
]

TRUE = [
    r"\[ (x - 1) y < x y, \quad x<1, y>0 \]",
    r"\begin{proof} Done, if $a > 0$. \end{proof} \begin{lemma} \[ (x + 1)^2 = x^2 + 2x + 1 \] \end{lemma}",
    r"\[ \sum_{n=1}^N \frac1n = \hyperlink{log}{\log} N + \hyperlink{big}{O}(1) \]",
    r"\[ \sum_n n x^n = x \sum_n n x^{n-1} \]",
    r"\[ \cos (k+1)\theta = 2 \cos \theta \cos k\theta - \cos (k-1)\theta \]",
    r"\[ 2n + 1 < n^2 + n \]",
    r"\def\sx{{x}} \[ \hat{\sx} + \hat{\sx} = 2 \hat{\sx} \]",
    r"\[ e^{-20} \approx \num{2.06e-9} \]",
    r"\[ (1 - r) \sum_{k=1}^\infty k r^k = r \sum_{j=0}^\infty (j + 1)(1 - r) r^j \]",
    r"\[ \int_0^\infty e^{-ax} \int_0^x a^2 t \, dt \, dx = a^2 \int_0^\infty \int_0^y u e^{-ay} du \, dy \]",
    r"\newcommand*{\name}[2]{\newcommand{{#1}}{{#2}}} \name{\sx}{x} \[ \sx + \sx = 2\sx \]",
    r"\def\key#1{\expandafter\def\csname key#1\endcsname} \key{a} \def\two{2} \[ 1 + 1 = \two \]",
    r"\[ \int \frac{dx}{1 + x^2} = \int \frac{2 \, dx}{2 + 2x^2} \]",
    r"\[ \int_0^1 3x^2 \, dx = \left. x^3 \right|_{x=0}^{1} \]",
    r"\[ \int \cos^2 x\ dx = \int \frac{1 + \cos 2x}{2}\ dx \]",
    r"\[ \Gamma^2(1/2) = \pi \]",
    r"\[ \Phi^{-1}(0.975) = 1.96 \]",
    r"\[ \sin^{2k+1} x = \sin^{2k} x \sin x \]",
    r"\[ \sin z = \frac{e^{iz} - e^{-iz}}{2i} \]",
    r"\[ \frac{1}{1+z^2} = \frac{1}{(z+i)(z-i)} \]",
    r"\[ (x_n - x + x)(y_n + y) - x_n y_n = x_n y \]",
    r"\[ \frac{f(b) - f(a)}{f(b)} = 1 - \frac{f(a)}{f(b)} \]",
    r"\[ (1 \pm x)(1 \mp x) \pm x = 1 \pm x - x^2 \]",
    r"\[ n^2 + \log n \ll n^2 \]",
    r"\[ \sum_{n=1}^\infty \frac1n = \infty \]",
    r"\[ \int_1^\infty x^{-2} dx < \infty \]",
    r"Let $y = e^{-x^2}$. Then \[ \frac{dy}{dx} = -2xy . \]",
    r"Let $f(x) = \sin x$. Then \[ f'' + f = 0 . \]",
    r"\[ \frac{pq}{(1-q)^2} = \frac{q}{p} \]",
    r"With $a + b = T$, \[ T^2 - a^2 = b(2a+b) . \]",
    r"\[ \dv{x}(x^2) = \frac{d(x^2)}{dx} \]",
    r"\[ \cos x = 1 - \frac{x^2}{2} \dots \]",
    r"\[ (1 + x + \cdots)^2 = 1 + 2x + \cdots \]",
    r"\[ \frac{32}{3} = 10\frac23 \]",
    r"\[ (3 - \pi)_+ + 1 = 1 \]",
    r"\[ \frac{1}{n+1} + \cdots + \frac{1}{2n} \ge \frac12 \]",
    r"As $x \to \infty$, \[ J_0(x) \sim \sqrt{\frac{2}{\pi x}} \cos(x - \pi/4) . \]",
    r"\begin{align} 2 \cdot 5 &= \phantom{+~} 1 + 2 \\ &\phantom{=} +~ 3 + 4 \end{align}",
    r"Let $x^* = \sqrt{2}$. Then \[ 2x^* + 1 = 1 + \sqrt{8} . \]",
    r"Put $\tilde{f}(x) = x^2$ and $\hat\alpha = 3$. Then \[ \tilde f(\hat{\alpha}) + 1 = 10 . \]",
    r"Let $\bar a_n = 2n$. Then \[ \bar{a}_{n+1} - \bar a_n = 2 . \]",
    r"\[ \sqrt{3}\,\arctan\frac{1}{\sqrt{3}} = \sqrt{3}\,\frac{\pi}{6} \]",
    r"\[ 5 - x^2 \Big|_{x=0}^1 = 4 \]",
    r"\[ 1^2 + 2^2 + \cdots + (n-1)^2 + n^2 = \frac{n(n+1)(2n+1)}{6} \]",
    r"For $n \ge 1$, \[ 1 \cdot 2 \cdots (n-2)(n-1) n = n! . \]",
    r"\begin{align} \index{sum} 2 + 3 &= 5 \displaybreak[0] ~. \postdisplaypenalty=100 \end{align}",
    r"Euler's totient $\phi(n)$ has \[ \phi{(9)} + 1 = 7 . \]",
    r"\[ \frac{1}{(z+1)_k} = \frac{\Gamma(z+1)}{\Gamma(z+k+1)} \]",
    r"\[ 1 + 4 + \cdots + k^2 + \cdots + n^2 = \frac{n(n+1)(2n+1)}{6} \]",
    r"\[ 1(n+1) + 2(n+2) + \cdots + n(n+n) = \frac{n(n+1)(5n+1)}{6} \]",
    r"Let $\alpha > 0$. Then \[ \psi(1) + \alpha = \alpha - \gamma . \]",
    r"Define the gamma function $\Gamma(x) = \int_0^\infty t^{x-1} e^{-t} dt$. \[ \Gamma(4) + 1 = 7 \]",
    r"$$ (2) \quad (x+1)^2 $$ (3) $$ = x^2 + 2x $$ $$ + 1 \eqno(4) $$",
    r"\[ \int x e^x \, dx = x e^x - \int e^x \, dx \]",
    r"\[ 2 \int \frac{dx}{1+x^2} = 2 \arctan x + C \]",
    r"\[ \sqrt{2} \cong 1.414 \]",
    r"\[ \Gamma(x+1) = x\Gamma(x) \]",
    r"\[ \sin(n\pi) + n = n \]",
    r"\[ e^x = 1 + x + \frac{x^2}{2} + \cdots \]",
    r"\[ \frac{d}{dx} \tan^{-1} x = \frac{1}{1+x^2} \]",
    r"\[ \int x \cos x \, dx = x \sin x + \cos x + C \]",
    r"\[ \left[ \frac{x^3}{3} \right]_{x=0}^1 = \frac13 \]",
    r"\[ 2 \lim_{x \to 0} \frac{\sin x}{x} = 2 \]",
    r"\[ \sum_1^n k = \frac{1}{2} [n(n+1)] \]",
    r"\[ (a)_3 = a(a+1)(a+2) \]",
    r"\[ 100 \cdot 101 = 10{,}100 \]",
    r"\[ n^2 + n \asymp n^2 \qquad (n \to \infty) \]",
    r"\[ \frac{n+1}{n} \xrightarrow[n \to \infty]{} 1 \]",
    r"With $q = 1 - p$, \[ p^2 + 2pq + q^2 = 1 . \]",
    r"We have \[ c^2 + 1 = 10, \] where $c = 3$.",
    r"Let $N$ be the standard normal distribution function. Then \[ N(x) + N(-x) = 1 . \]",
    r"Let $F_0 = F_1 = 2$ and $F_{n} = F_{n-1} + F_{n-2}$. Then \[ F_4 + 1 = 11 . \]",
]


@pytest.mark.parametrize("text", SOUND)
def test_a_sound_text_raises_no_alarm(audited, text):
    findings = audited(text)
    assert findings
    assert [finding.reason for finding in findings if finding.verdict == "refuted"] == []


@pytest.mark.parametrize(("text", "corrected"), ERRATA)
def test_an_erratum_is_refuted(audited, text, corrected):
    (finding,) = audited(text)
    assert finding.verdict == "refuted", finding.reason
    if corrected:
        assert finding.corrected_latex == corrected


@pytest.mark.parametrize("text", TRUE)
def test_a_true_formula_is_proved(audited, text):
    (finding,) = audited(text)
    assert finding.verdict == "proved", finding.reason


def test_all_that_was_assumed_is_shown(audited):
    text = "Put $g(x) = a x$.\nFor $0 < x < 1$, \\[ g(x^2) \\le g(x) . \\]"
    (finding,) = audited(text)
    assert finding.verdict == "proved"
    assert sorted(finding.assumed) == [
        "a in (0, oo) (not stated)",
        "g(x) = a*x (paper.tex:1)",
        "x in (0, 1) (stated)",
    ]


def test_a_chain_is_checked_link_by_link(audited):
    text = r"""For $x > 0$,
    \begin{align}
      (x+1)^2 &= x^2 + 2x + 1 \label{a} \\
        &= x(x+2) \nonumber \\
        &\quad + 2 \label{b} \\
        &= \mathbb{E}[X] \\
        &> x^2 && \text{since $x > 0$} \\
      x^2 - 1 &= (x-1)(x+1) \label{c}
    \end{align}"""
    found = [(finding.line, finding.label, finding.verdict) for finding in audited(text)]
    assert found == [
        (3, "a", "proved"),
        (4, "b", "refuted"),
        (6, None, "skipped"),
        (7, None, "proved"),
        (8, "c", "proved"),
    ]


def test_each_formula_has_its_own_conditions(verdicts):
    text = r"\[ |x| + x = 2x \quad (x > 0), \qquad |x| + x = 0 \quad (x < 0) \]"
    assert verdicts(text) == "proved proved"


def test_a_definition_may_be_given_again(verdicts):
    text = r"Let \[ f(x) = x^2 . \] Then \[ f(2) + 1 = 5 . \] "
    text += r"Now let \[ f(x) = x^3 . \] Then \[ f(2) + 1 = 9 . \]"
    assert verdicts(text) == "definition proved definition proved"


@pytest.mark.parametrize("line", ["let Q(x) = 1 - Phi(x)  # the tail", r"let Q(x) = 1 - \Phi(x)"])
def test_notation_unlocks_formulas(audited, verdicts, line):
    text = r"\[ Q(x) + Q(-x) = 1 \] And \[ 2Q(0) + 1 = 3 \]"
    assert [finding.unknown for finding in audited(text)] == [["Q(x)"], ["Q(x)"]]
    assert verdicts(text, notation=line) == "proved refuted"


def test_a_bad_line_of_notation_is_named(audited):
    with pytest.raises(ValueError, match=r"notation\.txt, line 2"):
        audited(r"\[ 1 + 1 = 2 \]", notation="let a = 1\nlet f(x) = (")


@pytest.mark.parametrize(
    "formula",
    [
        r"\sin x = 2x + O(x^3)",  # true as x -> oo, where the error swallows it
        r"\sqrt{x} + x = O(\sqrt{x})",
        r"e^{i\pi} = 1",
        r"\cos z = \frac{e^{iz} - e^{-iz}}{2}",
        r"i^i = 1",
        r"a_n \le 2a_n",
        r"\sum_{k=1}^n a_k = n a_k",
        r"f(x + y) = f(x) + f(y)",
        r"T(n-1) + T(n+1) = T(2n)",
        r"(1 \pm x)^2 = 1 + 2x + x^2",
        r"x \ll 1",
        r"n > 2",
        r"\sum_{k=1}^n k^2 = \sum_{k=0}^{n} (k + 1)^2",
        r"\sum_{k=1}^\infty 2^{-k} = \sum_{k=0}^\infty 2^{-k}",
        r"\int_1^0 x \, dx \le \int_1^0 (x + 1) \, dx",
        r"k \sum_{k=1}^3 k = \sum_{k=1}^3 k^2",
        r"p + q = 1",
        r"E[X^2] = E[X]^2",
        r"V[2X] = 2V[X]",
        r"\operatorname{Var} 2X = 2 \operatorname{Var} X",
        r"a_{n_{k} + 1} + 1 = 1 + a_{n_{k + 1}}",
        r"\sum_{n=1}^\infty (-1)^n < \infty",
        r"\sum_{n=1}^\infty \frac1n < \infty",
        r"|x| + 1 = \begin{cases} 1 - x & |x| > 1 \\ 1 + x & \text{otherwise} \end{cases}",
        r"\sum_{n=1}^\infty \frac{1}{n^2} = \infty",
    ],
)
def test_what_is_false_or_says_nothing_is_not_proved_by_a_guess(audited, formula):
    assert not any(audited(rf"\[ {formula} \]"))


@pytest.mark.parametrize(
    "formula",
    [
        r"b^n - a^n = (b - a)(b^{n-1} + ab^{n-2} + \cdots + a^{n-1})",
        r"\frac{b^2 - a^2}{b - a} = a + b",
        r"\int_0^\infty e^{-x} dx = \left[ -e^{-x} \right]_0^\infty",
        r"|a_n + b_n| \le |a_n| + |b_n|",
        r"\int e^{-x^2} dx = \sqrt{\pi}",
        r"\sum \frac{2^n}{n!} = e^2",
        r"(2 + i)^5 = -38 + 41 i",
    ],
)
def test_a_true_formula_holds(audited, formula):
    assert all(audited(rf"\[ {formula} \]"))


def test_each_case_is_a_link(audited):
    text = "\\[ |x| + x = \\begin{cases}\n 3x & \\text{if } x > 0, \\\\\n 0 & x \\le 0. \\end{cases} \\]"
    found = [(finding.line, finding.verdict, finding.corrected_latex) for finding in audited(text)]
    assert found == [(2, "refuted", "|x| + x = 2x"), (3, "proved", None)]


def test_a_calculation_may_go_on_after_words_or_within_a_hypothesis(verdicts):
    assert verdicts(r"We have \[ (x+1)^2 \] and this \[ = x^2 + 2x + 1 . \]") == "skipped proved"
    assert verdicts(r"Suppose that \[ 3 = (x+1)^2 = x^2 + 2x + 1 = 2x . \]") == "skipped proved skipped"


def test_a_definition_ends_with_its_example(verdicts):
    text = r"\begin{example} Let $x_n = 1/n$. \end{example} \begin{lemma} \[ x_{n+1} < x_n \] \end{lemma}"
    assert verdicts(text) == "skipped"


def test_notation_may_give_a_range(audited):
    text = r"\[ \frac{1}{T - 3} \le \frac{2}{T} \]"
    assert not any(audited(text))
    (finding,) = audited(text, notation="let T >= 100")
    assert (finding.verdict, finding.assumed) == ("proved", ["T in [100, oo) (not stated)"])


def test_the_default_budget_is_counted_and_shared(tmp_path, monkeypatch):
    hard = r"\[ \int_0^\infty \frac{e^{-xt}}{1 + t} dt = e^x \int_x^\infty \frac{e^{-t}}{t} dt \]"
    (tmp_path / "paper.tex").write_text(hard + r" \[ 1 + 1 = 2 \]")
    monkeypatch.setattr(rounds, "_LEAST_WORK", 0)
    slow, quick = audit(tmp_path / "paper.tex", jobs=1)
    assert (slow.verdict, quick.verdict) == ("undecided", "proved")
    assert "share of the work" in slow.reason
